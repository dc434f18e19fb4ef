//! One task's work on some of a tree's subproblems.

use std::sync::Arc;

use fastrand::Rng;

use super::{Knowledge, Subproblem, Tree};
use crate::constraints::delay::Deadlines;
use crate::engine::bound::ascent::{Standing, Stretch, ascend};
use crate::engine::bound::budgets::BudgetRow;
use crate::engine::bound::certificate::Certificate;
use crate::engine::bound::dual::{Dual, full_share};
use crate::engine::bound::fixed::FixedPoint;
use crate::engine::bound::lm_cut::lm_cut;
use crate::engine::bound::scaling::Scaling;
use crate::engine::bound::zone::Edges;
use crate::engine::search::{any_term, combine, rounding};
use crate::engine::view::View;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId, Threads};
use crate::meters::Stop;
use crate::tuning::Tuning;
use crate::tuning::bound::{CHILL, SUBPROBLEM_POSITION, SUBPROBLEM_SWEEPS, WARM};
use crate::tuning::work::MANY_PASSES;

/// The bytes of a tree beyond which it is searched depth first, and so grows no further.
const TREE_MEMORY: usize = 64 << 20;

pub(crate) struct Brancher<'a> {
    view: View<'a>,
    dual: &'a Dual,
    deadlines: Option<Deadlines>,
    fixed: FixedPoint,
    tuning: &'a Tuning,
    stop: Stop<'a>,
    rng: Rng,
    /// The view's graph, in which the banned nodes of the subproblem in hand have an infinite cost.
    priced: Graph,
    /// The cheapest that it knows. What it leaves of a tree holds only together with this.
    pub term: Term,
    pub work: usize,
}

impl<'a> Brancher<'a> {
    /// `None` if the graph has no bound.
    pub fn new(
        view: View<'a>,
        dual: &'a Dual,
        tuning: &'a Tuning,
        rng: Rng,
        stop: Stop<'a>,
    ) -> Option<Self> {
        let first_units = dual.certificate.as_ref()?.fixed;
        Some(Self {
            view,
            dual,
            deadlines: view.constraints.deadlines(view.indexed()),
            fixed: dual.tree.as_ref().map_or(first_units, |tree| tree.fixed),
            tuning,
            stop,
            rng,
            priced: view.graph.clone(),
            term: view.term.clone(),
            work: 0,
        })
    }

    /// Works for `work` steps on the share of one of so many `tasks`, and gives what is left of it.
    pub fn explore(&mut self, (task, tasks): (usize, usize), work: usize) -> Tree {
        let first = || vec![self.first_subproblem()];
        let all = self
            .dual
            .tree
            .as_ref()
            .map_or_else(first, |tree| tree.open.clone());
        let mut open = Vec::from_iter(all.into_iter().skip(task).step_by(tasks));
        // The lowest bound comes first, which raises the tree's. Some tasks first follow it down to a term.
        let (mut dives, mut has_halves) = (self.rng.bool(), false);
        while self.work < work && !(self.stop)() {
            let limit = self.limit();
            open.retain(|subproblem| subproblem.bound <= limit);
            self.work += open.len();
            let is_full = open.iter().map(Subproblem::bytes).sum::<usize>() > TREE_MEMORY / tasks;
            let next = if is_full || dives && has_halves {
                open.len().checked_sub(1)
            } else {
                (0..open.len()).min_by_key(|&at| open[at].bound)
            };
            let Some(subproblem) = next.map(|at| open.remove(at)) else {
                break;
            };
            let halves = self.divide(&subproblem);
            has_halves = halves.is_some();
            dives &= has_halves;
            open.extend(halves.into_iter().flatten());
        }
        Tree {
            fixed: self.fixed,
            open,
        }
    }

    fn first_subproblem(&self) -> Subproblem {
        let (graph, dual) = (self.view.graph, self.dual);
        let allowed = dual.allowed(graph, &self.term);
        let known = Knowledge {
            rows: dual.rows.clone(),
            prices: dual.prices.clone(),
            banned: graph.nodes().map(|node| !allowed(node)).collect(),
            required: Vec::new(),
        };
        let bound = dual
            .certificate
            .as_ref()
            .map_or(i128::MIN, |certificate| certificate.value);
        Subproblem {
            bound,
            parent: Arc::new(known),
            decision: None,
        }
    }

    /// The most that a term can cost and be cheaper than the best.
    fn limit(&self) -> i128 {
        self.fixed.limit(self.view.graph, &self.term)
    }

    /// `None` if it has no term that is cheaper than the best.
    fn divide(&mut self, subproblem: &Subproblem) -> Option<[Subproblem; 2]> {
        let graph = self.view.graph;
        let mut known = subproblem.parent.with(subproblem.decision, self.view);
        self.work += 4 * known.rows.sweep_work() + 20 * graph.node_count();
        if known.is_contradictory() {
            return None;
        }
        self.ban(&known.banned);
        let shares = self.ascend(&mut known);
        let certificate = self.certify(&mut known, &shares)?;
        let limit = self.limit();
        for node in graph.nodes() {
            known.banned[node] |= !certificate.allows(node, limit);
        }
        self.ban(&known.banned);

        let term = any_term(self.priced_view())?;
        self.offer(&term);
        let by_shares = known.decide_by_shares(graph, &shares);
        let decisions = by_shares.or_else(|| known.decide_by_term(graph, &term))?;
        let (bound, parent) = (certificate.value.max(subproblem.bound), Arc::new(known));
        Some(decisions.map(|decision| Subproblem {
            bound,
            parent: Arc::clone(&parent),
            decision: Some(decision),
        }))
    }

    /// Improves the rows and multipliers, and gives the shares.
    fn ascend(&mut self, known: &mut Knowledge) -> Vec<f32> {
        let graph = &self.priced;
        let stretch = Stretch {
            from: Standing {
                position: SUBPROBLEM_POSITION,
                has_converged: true,
            },
            to: 1.0,
            work: SUBPROBLEM_SWEEPS * (known.rows.sweep_work() + graph.node_count() / 2),
            unit: CHILL * self.view.typical_cost(),
            full_share: full_share(self.view),
            seed: self.rng.u64(..),
            lanes: 1,
            lane_work: 0,
        };
        let mut lp = Scaling::new(
            graph.costs.clone(),
            std::mem::take(&mut known.rows),
            stretch.full_share,
        );
        lp.budgets = BudgetRow::all(self.view.constraints, &known.prices);
        let edges = Edges {
            graph,
            parents: self.view.parents,
            deadlines: self.deadlines.as_ref(),
        };
        ascend(edges, &mut lp, stretch, Threads::ONE, self.stop);
        self.work += lp.work;
        known.prices = lp.budgets.iter().map(|budget| budget.price).collect();
        known.rows = lp.rows;
        lp.shares
    }

    /// Works out the bound in integers, and rounds the shares to a term. `None` if the bound is too
    /// high for a cheaper one.
    fn certify(&mut self, known: &mut Knowledge, shares: &[f32]) -> Option<Certificate> {
        let View { graph, parents, .. } = self.view;
        let mut certificate = Certificate::in_units(graph, self.fixed);
        let residual = certificate.residual(self.priced_view(), &known.rows, &known.prices);
        certificate.add(&residual);
        if certificate.value > self.limit() {
            return None;
        }

        // Many reduced costs are nearly 0, and there the shares decide.
        let unit = self.view.typical_cost();
        let guided = |node: NodeId| {
            let unchosen = graph.costs[node].max(0.0) * f64::from(1.0 - shares[node].min(1.0));
            ((residual.rest[node] as f64 / self.fixed.rate() + WARM * unchosen) / unit) as f32
        };
        let rounded = rounding(
            self.priced_view(),
            &Vec::from_iter(graph.nodes().map(guided)),
        );
        rounded.inspect(|term| self.offer(term));

        // LM-cut also finds the nodes that the banned ones have cut off.
        let (goals, work) = (&self.dual.goals, MANY_PASSES * graph.size());
        let found = lm_cut(
            graph,
            parents,
            goals,
            residual.rest,
            work,
            self.tuning,
            self.stop,
        );
        certificate.add_lm_cut(residual.value, &found);
        (found.landmarks.iter()).for_each(|(row, _)| known.rows.push(row, 0.0));
        self.work += 4 * found.work + 30 * graph.size();
        Some(certificate).filter(|certificate| certificate.value <= self.limit())
    }

    fn offer(&mut self, term: &Term) {
        let graph = self.view.graph;
        if term.exact_cost(graph) < self.term.exact_cost(graph) && self.view.admits(term) {
            self.term = combine(self.view.with_term(&self.term), term);
        }
    }

    fn ban(&mut self, banned: &[bool]) {
        let costs = self.view.graph.costs.iter().zip(banned);
        let priced = costs.map(|(&cost, &is_banned)| if is_banned { f64::INFINITY } else { cost });
        self.priced.costs = priced.collect();
    }

    fn priced_view(&self) -> View<'_> {
        View {
            graph: &self.priced,
            ..self.view
        }
    }
}

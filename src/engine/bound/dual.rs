//! The state of one graph's bound. It holds for the terms that meet the graph's constraints.

use super::ascent::{self, Standing, Stretch};
use super::branching::Tree;
use super::budgets::BudgetRow;
use super::certificate::{Certificate, Residual};
use super::goals::{self, Goal, goals};
use super::lm_cut::{Heights, lm_cut};
use super::plan::{Ascended, Plan, Split};
use super::rows::{Row, Rows};
use super::{implied, wong};
use crate::engine::partition::Partition;
use crate::engine::view::View;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId, Threads};
use crate::meters::Stop;
use crate::tuning::Tuning;
use crate::tuning::bound::{
    BORDER_LOSS, CHILL, CHILLED_CYCLES, NARROW_CLASS, RESUMED, SHARE_EXPONENT, STEPS_PER_GOAL,
    THOROUGH,
};

/// The bound of one graph.
#[derive(Default)]
pub(crate) struct Dual {
    pub rows: Rows,
    /// Of the whole of each budget. Empty until the search has guessed them.
    pub prices: Vec<f64>,
    standing: Standing,
    /// The next cycle is colder for each of the last that has converged.
    chill: i32,
    /// In typical costs. Empty until the ascent has run.
    pub reduced_costs: Vec<f32>,
    /// The bound that came with those.
    guiding_bound: f64,
    /// A price finds its level only once the landmarks have converged, which takes far longer with
    /// deadlines. So under a budget, those wait until this is true.
    has_ever_converged: bool,
    /// Regions have been too small for the rows.
    has_wide_rows: bool,
    pub(super) goals: Vec<Goal>,
    pub(super) certificate: Option<Certificate>,
    /// That of Wong's ascent, if it was above LM-cut's.
    wong_bound: Option<f64>,
    /// Once there has been branching.
    pub tree: Option<Tree>,
}

/// What the ascent gets in a round.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub begins_cycle: bool,
    /// The fraction of the rest of the cycle that the round covers.
    pub advance: f64,
    /// Its steps if the graph is taken whole, and if threads can share its regions.
    pub work: usize,
    pub work_in_regions: usize,
    /// Without regions, the most lanes that look for landmarks side by side, and the fewest steps of one.
    pub lanes: usize,
    pub lane_work: usize,
}

impl Dual {
    /// For a smaller graph, to which these rows were carried.
    pub fn resumed(&self, rows: Rows) -> Self {
        Self {
            rows,
            prices: self.prices.clone(),
            standing: Standing {
                position: self.standing.position.min(RESUMED),
                has_converged: false,
            },
            chill: self.chill,
            has_ever_converged: self.has_ever_converged,
            ..Self::default()
        }
    }

    pub fn has_cooled(&self) -> bool {
        self.standing.position == 1.0
    }

    /// Whether the ascent finds few landmarks any more.
    pub fn has_converged(&self) -> bool {
        self.standing.has_converged
    }

    /// Finds the first rows and the first bound.
    pub fn start(&mut self, view: View, tuning: &Tuning, stop: Stop) {
        let graph = view.graph;
        self.certificate = Certificate::new(graph, view.term);
        self.goals = goals(graph, view.components);
        let inherited = self.rows.iter().any(|(_, multiplier)| multiplier > 0.0);
        // LM-cut would reach few of so many goals, and zones start well from the goals themselves.
        let is_crowded = graph.size() > tuning.large_size
            && self.goals.len() * STEPS_PER_GOAL > tuning.lm_cut.on(graph.edge_count());
        if let Some(certificate) = &self.certificate {
            let costs = || certificate.residual(view, &Rows::default(), &self.prices);
            let has_ended = !is_crowded && self.run_lm_cut(view, costs(), usize::MAX, tuning, stop);
            if !has_ended && !self.proves(graph, view.term) {
                self.run_wong(view, is_crowded, stop);
            }
        }
        if self.proves(graph, view.term) {
            return;
        }
        goals::pin(graph, view.components, &self.goals, &mut self.rows);
        implied::limit_rewards(graph, view.parents, &mut self.rows);
        if inherited {
            self.evaluate(view);
        }
    }

    /// Runs LM-cut on the rest of the costs, and says whether it has ended within `work` steps.
    fn run_lm_cut(
        &mut self,
        view: View,
        residual: Residual,
        work: usize,
        tuning: &Tuning,
        stop: Stop,
    ) -> bool {
        let work = work.min(tuning.lm_cut.on(view.graph.edge_count()));
        let found = lm_cut(
            view.graph,
            view.parents,
            &self.goals,
            residual.rest,
            work,
            tuning,
            stop,
        );
        if let Some(certificate) = &mut self.certificate {
            certificate.add_lm_cut(residual.value, &found);
        }
        (found.landmarks.iter()).for_each(|(row, _)| self.rows.push(row, 0.0));
        found.work < work
    }

    /// Where Wong's ascent does better than LM-cut, its bound also guides the search.
    fn run_wong(&mut self, view: View, is_crowded: bool, stop: Stop) {
        let Some(certificate) = &mut self.certificate else {
            return;
        };
        let mut residual = certificate.residual(view, &Rows::default(), &self.prices);
        let landmarks = wong::ascend(view.graph, &self.goals, &mut residual, stop);
        if residual.value <= certificate.value {
            return;
        }
        certificate.add(&residual);
        // With many goals, its landmarks only slow the ascent, and the heights take several passes.
        if !is_crowded {
            self.rows.append(landmarks);
            let heights = Heights::new(view.graph, view.parents, residual.rest.clone());
            certificate.raise(residual.value, 0, &Vec::from_iter(heights.through_nodes()));
        }
        self.wong_bound = Some(certificate.fixed.to_float(residual.value));
        self.guide(view, &residual);
    }

    /// Plans a round. `None` between cycles.
    pub fn plan<'a>(
        &'a self,
        view: View<'a>,
        partition: Option<&'a Partition>,
        allowance: Allowance,
        seed: u64,
    ) -> Option<Plan<'a>> {
        // The cycles of a part with regions are too short to find again the rows that heat undoes.
        let from = match allowance.begins_cycle {
            true if partition.is_some() => self.standing.position.min(RESUMED / 2.0),
            true => 0.0,
            false => self.standing.position,
        };
        if from == 1.0 || self.certificate.is_none() {
            return None;
        }
        let (graph, parents, rows) = (view.graph, view.parents, &self.rows);
        let (unit, full_share) = (
            view.typical_cost() * CHILL.powi(self.chill % CHILLED_CYCLES),
            full_share(view),
        );
        let heat = (unit * ascent::temperature(from), full_share);
        // A budget's row is as wide as the graph.
        let budgets = BudgetRow::all(view.constraints, &self.prices);
        let partition = partition.filter(|_| !self.has_wide_rows && budgets.is_empty());
        let split = partition.and_then(|partition| Split::new(graph, rows, partition, heat));
        let (work, deadlines) = match split {
            Some(_) => (allowance.work_in_regions, None),
            None if !budgets.is_empty() && !self.has_ever_converged => (allowance.work, None),
            None => (allowance.work, view.constraints.deadlines(view.indexed())),
        };
        let stretch = Stretch {
            from: Standing {
                position: from,
                ..self.standing
            },
            to: 1.0 - (1.0 - from) * (1.0 - allowance.advance),
            work,
            unit,
            full_share,
            seed,
            lanes: allowance.lanes,
            lane_work: allowance.lane_work,
        };
        Some(Plan {
            graph,
            parents,
            rows,
            budgets,
            deadlines,
            stretch,
            split,
        })
    }

    /// The first bound and a whole cycle of `work` steps, on this thread.
    pub fn complete(&mut self, view: View, work: usize, tuning: &Tuning, stop: Stop) {
        self.start(view, tuning, stop);
        let allowance = Allowance {
            begins_cycle: true,
            advance: 1.0,
            work,
            work_in_regions: work,
            lanes: 1,
            lane_work: work,
        };
        if !self.proves(view.graph, view.term)
            && let Some(plan) = self.plan(view, None, allowance, 0)
        {
            let ascended = plan.run(0, Threads::ONE, stop);
            self.finish(view, vec![ascended], tuning, stop);
        }
    }

    /// Takes in the regions of a round. At the end of a cycle, LM-cut collects what the multipliers
    /// have left.
    pub fn finish(&mut self, view: View, regions: Vec<Ascended>, tuning: &Tuning, stop: Stop) {
        self.has_wide_rows |= regions.len() == 1;
        (self.rows, self.standing.position) = (Rows::default(), 1.0);
        let work: usize = regions.iter().map(|region| region.work).sum();
        self.standing.has_converged = regions.iter().all(|region| region.standing.has_converged);
        self.has_ever_converged |= self.has_converged();
        for region in regions {
            self.rows.append(region.rows);
            self.prices = region.prices;
            self.standing.position = self.standing.position.min(region.standing.position);
        }
        let residual = self.evaluate(view);
        if !self.has_cooled() {
            return;
        }
        let is_thorough = work > THOROUGH * self.rows.sweep_work();
        self.chill = if self.has_converged() && is_thorough {
            self.chill + 1
        } else {
            (self.chill - 1).max(0)
        };
        let is_small = view.graph.edge_count() < tuning.lm_cut.fixed / 16;
        if let Some(residual) =
            residual.filter(|_| is_small && !self.proves(view.graph, view.term) && !stop())
        {
            self.run_lm_cut(view, residual, work / 4, tuning, stop);
        }
        let cost = view.term.dag_cost(view.graph);
        let is_close = |bound| cost - bound < BORDER_LOSS * cost.abs();
        self.has_wide_rows |= self.value().is_some_and(is_close);
    }

    /// Takes in what the multipliers prove.
    fn evaluate(&mut self, view: View) -> Option<Residual> {
        let View { graph, term, .. } = view;
        if (self.certificate.as_ref()).is_none_or(|old| old.is_too_coarse(graph, term)) {
            self.certificate = Certificate::new(graph, term);
        }
        let certificate = self.certificate.as_mut()?;
        let residual = certificate.residual(view, &self.rows, &self.prices);
        certificate.add(&residual);
        // Early in a cycle they are a poorer guide than those from the end of the last.
        let bound = certificate.fixed.to_float(residual.value);
        let is_final = self.has_cooled() && Some(bound) >= self.wong_bound;
        if bound >= self.guiding_bound || is_final || self.reduced_costs.is_empty() {
            self.guide(view, &residual);
        }
        Some(residual)
    }

    /// Makes these the reduced costs that guide the search.
    fn guide(&mut self, view: View, residual: &Residual) {
        let Some(Certificate { fixed, .. }) = self.certificate else {
            return;
        };
        self.guiding_bound = fixed.to_float(residual.value);
        let rate = fixed.rate() * view.typical_cost();
        // Two halves convert much more quickly than the whole.
        let float = |rest: u128| (rest >> 64) as u64 as f64 * 2f64.powi(64) + rest as u64 as f64;
        let in_typical_costs = |&rest: &u128| (float(rest) / rate) as f32;
        self.reduced_costs = residual.rest.iter().map(in_typical_costs).collect();
    }

    /// No extraction costs less.
    pub fn value(&self) -> Option<f64> {
        let own = self.certificate.as_ref()?.value()?;
        Some(
            self.tree
                .as_ref()
                .and_then(Tree::value)
                .map_or(own, |tree| tree.max(own)),
        )
    }

    /// Whether no extraction is cheaper than `term`, by any amount.
    pub fn proves(&self, graph: &Graph, term: &Term) -> bool {
        self.certificate
            .as_ref()
            .is_some_and(|certificate| certificate.proves(graph, term))
            || self
                .tree
                .as_ref()
                .is_some_and(|tree| tree.proves(graph, term))
    }

    /// For each node, whether an extraction that is cheaper than `term` may have it.
    pub fn allowed(&self, graph: &Graph, term: &Term) -> impl Fn(NodeId) -> bool {
        let test = self
            .certificate
            .as_ref()
            .map(|certificate| (certificate, certificate.fixed.limit(graph, term)));
        move |node| test.is_none_or(|(certificate, limit)| certificate.allows(node, limit))
    }

    /// The landmarks and cuts that a solver's LP needs to reach the bound.
    pub fn rows_for_solver(&self) -> Vec<Row<'_>> {
        let is_tuned = self.rows.iter().any(|(_, multiplier)| multiplier > 0.0);
        let rows = self.rows.iter().zip(&self.rows.heads);
        let useful = rows.filter(|((row, multiplier), head)| {
            (row.is_landmark() || head.is_cut) && (*multiplier > 0.0 || head.pinned || !is_tuned)
        });
        useful.map(|((row, _), _)| row).collect()
    }
}

/// The share of a node whose reduced cost is 0. In wide classes it is less than 1, or the many
/// nodes that no row has reached would add up to more than any landmark needs.
pub(super) fn full_share(View { graph, term, .. }: View) -> f64 {
    let sizes = term
        .nodes()
        .iter()
        .map(|&node| graph.nodes_of(graph.class_of(node)).len());
    let mean_size = sizes.sum::<usize>() as f64 / term.nodes().len() as f64;
    (NARROW_CLASS / mean_size).min(1.0).powf(SHARE_EXPONENT)
}

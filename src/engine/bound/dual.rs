//! The state of one graph's bound. It holds for the terms that meet the graph's constraints.

use super::ascent::{self, Stretch};
use super::certificate::Certificate;
use super::cycle::Cycle;
use super::goals::{self, Goal, goals};
use super::implied;
use super::lm_cut::lm_cut;
use super::round::{Outcome, Round, Split};
use super::rows::Rows;
use crate::engine::partition::Partition;
use crate::engine::view::View;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId, Stop, Threads};

/// The steps of a run of LM-cut: so many, and so many more for each edge.
const LM_CUT_WORK: (usize, usize) = (4_000_000, 2);

/// Beyond this many nodes in a class, shares fall with this power of the count.
const NARROW_CLASS: f64 = 3.0;
const SHARE_EXPONENT: f64 = 0.6;

/// Landmarks across the borders of regions are worth about this fraction of the cost. Once the gap
/// is smaller, the graph is taken whole.
const BORDER_LOSS: f64 = 0.02;

/// The bound of one graph.
#[derive(Default)]
pub(crate) struct Dual {
    pub rows: Rows,
    pub cycle: Cycle,
    /// The reduced costs have changed since this was last cleared.
    pub has_new_costs: bool,
    /// In typical costs. Empty until the ascent has run.
    pub reduced_costs: Vec<f32>,
    /// Regions have been too small for the rows.
    has_wide_rows: bool,
    goals: Vec<Goal>,
    certificate: Option<Certificate>,
}

/// The steps of the ascent in a round, and from there to the end of the run.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub work: usize,
    pub left: usize,
    /// The threads that these were reckoned for. Without regions, only one can take its share.
    pub threads: usize,
    /// Without regions, the most lanes that look for landmarks side by side.
    pub lanes: usize,
}

impl Dual {
    /// Goes on with the rows of an earlier graph.
    pub fn resume(rows: Rows, cycle: Cycle) -> Self {
        Self {
            rows,
            cycle,
            ..Self::default()
        }
    }

    /// Finds the first rows and the first bound.
    pub fn start(&mut self, view: View, stop: &dyn Fn() -> bool) {
        let graph = view.graph;
        self.certificate = Certificate::new(graph, view.term);
        self.goals = goals(graph, view.components);
        let inherited = self.rows.iter().any(|(_, multiplier)| multiplier > 0.0);
        self.run_lm_cut(view, false, stop);
        if self.proves(graph, view.term) {
            return;
        }
        goals::pin(graph, view.components, &self.goals, &mut self.rows);
        implied::cap_rewards(graph, &mut self.rows);
        if inherited {
            self.evaluate(view);
        }
    }

    /// Runs LM-cut on the costs, or on what the multipliers leave of them.
    fn run_lm_cut(&mut self, view: View, on_residual: bool, stop: &dyn Fn() -> bool) {
        let Some(certificate) = &mut self.certificate else {
            return;
        };
        let none = Rows::default();
        let residual =
            certificate.residual(view.graph, if on_residual { &self.rows } else { &none });
        let budget = LM_CUT_WORK.0 + LM_CUT_WORK.1 * view.graph.edge_count();
        let found = lm_cut(
            view.graph,
            view.parents,
            &self.goals,
            residual.rest,
            budget,
            stop,
        );
        certificate.add_lm_cut(residual.value, &found);
        found
            .landmarks
            .iter()
            .for_each(|(row, _)| self.rows.push(row, 0.0));
    }

    /// Plans a round. `None` between cycles.
    pub fn plan<'a>(
        &'a self,
        view: View<'a>,
        partition: Option<&'a Partition>,
        allowance: Allowance,
        seed: u64,
    ) -> Option<Round<'a>> {
        if self.cycle.is_resting() || self.certificate.is_none() {
            return None;
        }
        let (graph, parents, rows) = (view.graph, view.parents, &self.rows);
        let (from, unit, full_share) = (self.cycle.position, view.typical_cost(), full_share(view));
        let heat = (unit * ascent::temperature(from), full_share);
        let partition = partition.filter(|_| !self.has_wide_rows);
        let split = partition.and_then(|partition| Split::new(graph, rows, partition, heat));
        let threads = if split.is_some() {
            1
        } else {
            allowance.threads
        };
        let (work, left) = (allowance.work / threads + 1, allowance.left / threads);
        let to = self.cycle.target(graph.size(), work, left);
        Some(Round {
            graph,
            parents,
            rows,
            deadlines: split
                .is_none()
                .then(|| view.constraints.deadlines(view.indexed()))
                .flatten(),
            stretch: Stretch {
                from,
                to,
                work,
                unit,
                full_share,
                seed,
                lanes: allowance.lanes,
            },
            split,
        })
    }

    /// The first bound and a whole cycle of `work` steps, on this thread.
    pub fn complete(&mut self, view: View, work: usize, stop: Stop) {
        self.start(view, stop);
        if !self.proves(view.graph, view.term)
            && let Some(round) = self.plan(
                view,
                None,
                Allowance {
                    work,
                    left: work,
                    threads: 1,
                    lanes: 1,
                },
                0,
            )
        {
            let ascended = round.run(0, Threads::ONE, stop);
            let outcome = round.conclude(vec![ascended]);
            self.finish(view, outcome, stop);
        }
    }

    /// Takes in a round. At the end of a cycle, LM-cut collects what the multipliers have left.
    pub fn finish(&mut self, view: View, outcome: Outcome, stop: &dyn Fn() -> bool) {
        (self.rows, self.cycle.position) = (outcome.rows, outcome.position);
        self.has_wide_rows |= outcome.was_whole;
        self.evaluate(view);
        let is_small = view.graph.edge_count() < LM_CUT_WORK.0 / 16;
        if self.cycle.is_resting() && is_small && !self.proves(view.graph, view.term) && !stop() {
            self.run_lm_cut(view, true, stop);
        }
        if let Some(bound) = self.value().filter(|_| self.cycle.is_resting()) {
            let cost = view.term.dag_cost(view.graph);
            self.cycle.end(cost - bound);
            self.has_wide_rows |= cost - bound < BORDER_LOSS * cost.abs();
        }
    }

    fn evaluate(&mut self, view: View) {
        let View { graph, term, .. } = view;
        if self
            .certificate
            .as_ref()
            .is_none_or(|old| old.is_too_coarse(graph, term))
        {
            self.certificate = Certificate::new(graph, term);
        }
        if let Some(certificate) = &mut self.certificate {
            let residual = certificate.residual(graph, &self.rows);
            certificate.add(&residual);
            self.has_new_costs = true;
            let rate = certificate.fixed.rate() * view.typical_cost();
            self.reduced_costs.clear();
            self.reduced_costs.extend(
                residual
                    .rest
                    .iter()
                    .map(|&rest| (rest as f64 / rate) as f32),
            );
        }
    }

    /// No extraction costs less.
    pub fn value(&self) -> Option<f64> {
        self.certificate.as_ref()?.value()
    }

    /// Whether no extraction is cheaper than `term`, by any amount.
    pub fn proves(&self, graph: &Graph, term: &Term) -> bool {
        self.certificate
            .as_ref()
            .is_some_and(|certificate| certificate.proves(graph, term))
    }

    /// For each node, whether an extraction that is cheaper than `term` may have it.
    pub fn allowed(&self, graph: &Graph, term: &Term) -> impl Fn(NodeId) -> bool {
        let test = self
            .certificate
            .as_ref()
            .map(|certificate| (certificate, certificate.limit(graph, term)));
        move |node| test.is_none_or(|(certificate, limit)| certificate.allows(node, limit))
    }

    /// The landmarks that a solver's LP needs to reach the bound.
    pub fn landmarks(&self) -> Vec<Vec<NodeId>> {
        let is_tuned = self.rows.iter().any(|(_, multiplier)| multiplier > 0.0);
        let heads = self.rows.heads.iter().enumerate();
        let useful = heads.filter(|(_, head)| head.multiplier > 0.0 || head.pinned || !is_tuned);
        let rows = useful
            .map(|(at, _)| self.rows.get(at))
            .filter(|row| row.is_landmark());
        rows.map(|row| row.plus.to_vec()).collect()
    }
}

/// The share of a node whose reduced cost is 0. In wide classes it is less than 1, or the many
/// nodes that no row has reached would add up to more than any landmark needs.
fn full_share(View { graph, term, .. }: View) -> f64 {
    let sizes = term
        .nodes()
        .iter()
        .map(|&node| graph.nodes_of(graph.class_of(node)).len());
    let mean_size = sizes.sum::<usize>() as f64 / term.nodes().len() as f64;
    (NARROW_CLASS / mean_size).min(1.0).powf(SHARE_EXPONENT)
}

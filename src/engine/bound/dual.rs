//! The state of one graph's bound. It holds for the terms that meet the graph's constraints.

use super::ascent::{self, Stretch};
use super::budgets::BudgetRow;
use super::certificate::Certificate;
use super::goals::{self, Goal, goals};
use super::implied;
use super::lm_cut::lm_cut;
use super::plan::{Ascended, Plan, Split};
use super::rows::Rows;
use crate::engine::partition::Partition;
use crate::engine::view::View;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId, Threads};
use crate::meters::Stop;
use crate::tuning::Tuning;
use crate::tuning::bound::{BORDER_LOSS, LM_CUT_WORK, NARROW_CLASS, RESUMED, SHARE_EXPONENT};

/// The bound of one graph.
#[derive(Default)]
pub(crate) struct Dual {
    pub rows: Rows,
    /// Of the whole of each budget. Empty until the ascent has run.
    pub prices: Vec<f64>,
    /// How far the cycle has come, from 0 to 1.
    position: f64,
    /// In typical costs. Empty until the ascent has run.
    pub reduced_costs: Vec<f32>,
    /// The bound that came with those.
    guiding_bound: f64,
    /// Regions have been too small for the rows.
    has_wide_rows: bool,
    goals: Vec<Goal>,
    certificate: Option<Certificate>,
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
            position: self.position.min(RESUMED),
            ..Self::default()
        }
    }

    pub fn has_cooled(&self) -> bool {
        self.position == 1.0
    }

    /// Finds the first rows and the first bound.
    pub fn start(&mut self, view: View, tuning: &Tuning, stop: Stop) {
        let graph = view.graph;
        self.certificate = Certificate::new(graph, view.term);
        self.goals = goals(graph, view.components);
        let inherited = self.rows.iter().any(|(_, multiplier)| multiplier > 0.0);
        self.run_lm_cut(view, false, usize::MAX, tuning, stop);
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
    fn run_lm_cut(
        &mut self,
        view: View,
        on_residual: bool,
        work: usize,
        tuning: &Tuning,
        stop: Stop,
    ) {
        let Some(certificate) = &mut self.certificate else {
            return;
        };
        let residual = if on_residual {
            certificate.residual(view, &self.rows, &self.prices)
        } else {
            certificate.residual(view, &Rows::default(), &[])
        };
        let budget = LM_CUT_WORK.on(view.graph.edge_count()).min(work);
        let found = lm_cut(
            view.graph,
            view.parents,
            &self.goals,
            residual.rest,
            budget,
            tuning,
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
    ) -> Option<Plan<'a>> {
        let from = if allowance.begins_cycle {
            0.0
        } else {
            self.position
        };
        if from == 1.0 || self.certificate.is_none() {
            return None;
        }
        let (graph, parents, rows) = (view.graph, view.parents, &self.rows);
        let (unit, full_share) = (view.typical_cost(), full_share(view));
        let heat = (unit * ascent::temperature(from), full_share);
        // A budget's row is as wide as the graph.
        let budgets = BudgetRow::all(graph, view.constraints, &self.prices);
        let partition = partition.filter(|_| !self.has_wide_rows && budgets.is_empty());
        let split = partition.and_then(|partition| Split::new(graph, rows, partition, heat));
        let (work, deadlines) = match split {
            Some(_) => (allowance.work_in_regions, None),
            None => (allowance.work, view.constraints.deadlines(view.indexed())),
        };
        let stretch = Stretch {
            from,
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
        (self.rows, self.position) = (Rows::default(), 1.0);
        let work: usize = regions.iter().map(|region| region.work).sum();
        for region in regions {
            self.rows.append(region.rows);
            self.prices = region.prices;
            self.position = self.position.min(region.position);
        }
        self.evaluate(view);
        if self.position < 1.0 {
            return;
        }
        let is_small = view.graph.edge_count() < LM_CUT_WORK.fixed / 16;
        if is_small && !self.proves(view.graph, view.term) && !stop() {
            self.run_lm_cut(view, true, work / 4, tuning, stop);
        }
        let cost = view.term.dag_cost(view.graph);
        let is_close = |bound| cost - bound < BORDER_LOSS * cost.abs();
        self.has_wide_rows |= self.value().is_some_and(is_close);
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
            let residual = certificate.residual(view, &self.rows, &self.prices);
            certificate.add(&residual);
            // Early in a cycle they are a poorer guide than those from the end of the last.
            let bound = certificate.fixed.to_float(residual.value);
            if bound < self.guiding_bound && self.position < 1.0 && !self.reduced_costs.is_empty() {
                return;
            }
            self.guiding_bound = bound;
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

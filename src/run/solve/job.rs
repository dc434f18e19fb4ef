//! Some parts that go to the solver as one model, and what becomes of its answers.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::engine::part::Part;
use crate::engine::prune;
use crate::engine::search::combine;
use crate::engine::split::join;
use crate::graph::exact::Exact;
use crate::graph::precision::Precision;
use crate::graph::verify::{Term, verify};
use crate::graph::{Graph, NodeId, Selection};
use crate::run::incumbent::Incumbent;

pub(super) struct Job {
    /// Places in the incumbent's list.
    pub members: Vec<usize>,
    /// A copy of them, as the search may go on meanwhile.
    pub model: Part,
    pub keep: Vec<bool>,
    /// Whether a cheaper extraction may need a node that is not kept.
    pub is_pruned: bool,
    precision: Precision,
    is_over: AtomicBool,
}

impl Job {
    pub fn new(
        input: &Graph,
        best: &Incumbent,
        precision: impl Fn(&Part) -> Precision,
        members: Vec<usize>,
        theta: Option<f64>,
    ) -> Self {
        let parts: Vec<&Part> = members.iter().map(|&at| &best.core.parts[at]).collect();
        let model = join(&parts);
        let keep = prune::keep(input, &best.scores, &model, theta);
        Self {
            members,
            is_pruned: keep.contains(&false),
            keep,
            precision: precision(&model),
            model,
            is_over: AtomicBool::new(false),
        }
    }

    pub fn parts<'a>(&self, best: &'a Incumbent) -> impl Iterator<Item = &'a Part> {
        self.members.iter().map(|&at| &best.core.parts[at])
    }

    /// Merges a term of the model into the incumbent, part by part.
    pub fn offer(&self, term: &Term, best: &mut Incumbent) {
        let mut nodes = term.nodes().to_vec();
        nodes.sort_unstable();
        let (mut rest, mut first) = (&nodes[..], 0);
        for &at in &self.members {
            let part = &mut best.core.parts[at];
            let end = first + part.graph.node_count() as u32;
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|node| node.0 < end));
            let own = Selection::of(&part.graph, own.iter().map(|node| NodeId(node.0 - first)));
            if let Ok(own) = verify(&part.graph, &own) {
                part.offer(combine(part.view(), &own));
            }
            first = end;
        }
    }

    /// What the incumbent pays for these parts now, whoever found it.
    fn cost(&self, best: &Incumbent) -> f64 {
        self.parts(best)
            .fold(Exact::default(), |sum, part| sum.plus(&part.cost()))
            .nearest()
    }

    /// A pruned model need not have the incumbent, but has its own start.
    pub fn is_refuted(&self, bound: f64, best: &Incumbent) -> bool {
        let known = if self.is_pruned {
            self.model.cost().nearest()
        } else {
            self.cost(best)
        };
        self.precision.contradicts(bound, known)
    }

    pub fn is_proved_by(&self, bound: f64, best: &Incumbent) -> bool {
        !self.is_pruned && self.precision.meets(bound, self.cost(best))
    }

    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::context::Run;
    use crate::run::first_term::{Wanted, greedy_start};
    use crate::{EGraph, Settings};

    #[test]
    fn a_bound_is_refuted_by_a_term_that_was_found_after_the_job_began() {
        let json = include_bytes!("../../../tests/data/cases/sharing-beats-local.json");
        let (egraph, settings) = (EGraph::from_reader(&json[..]).unwrap(), Settings::default());
        let run = Run::new(&egraph, &settings, None).unwrap();
        let mut best = greedy_start(&run, Wanted::Core).unwrap();
        let graph = best.core.parts[0].graph.clone();
        let first = graph
            .classes()
            .filter_map(|class| graph.nodes_of(class).next());
        let last = graph
            .classes()
            .filter_map(|class| graph.nodes_of(class).last());
        let mut terms = [Selection::of(&graph, first), Selection::of(&graph, last)]
            .map(|chosen| verify(&graph, &chosen).unwrap());
        terms.sort_by_key(|term| term.exact_cost(&graph));
        let [cheap, dear] = terms;
        let bound = dear.dag_cost(&graph);
        best.core.parts[0].term = dear;
        let job = Job::new(&run.problem.graph, &best, best.precision(), vec![0], None);
        assert!(!job.is_refuted(bound, &best));
        job.offer(&cheap, &mut best);
        assert!(job.is_refuted(bound, &best));
    }
}

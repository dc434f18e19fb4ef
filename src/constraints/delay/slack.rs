//! The time that a term leaves for changes to some of its classes.

use super::timing::Timing;
use crate::constraints::ticks::Tick;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, NodeId, Parents, Selection};

pub(crate) struct Slack<'a> {
    timing: &'a Timing,
    chosen: Selection,
    arrivals: Vec<Tick>,
    required: Vec<Tick>,
}

impl<'a> Slack<'a> {
    pub fn new(timing: &'a Timing, graph: &Graph, term: &Term) -> Self {
        Self {
            timing,
            chosen: term.selection(graph),
            arrivals: timing.arrivals(graph, term.nodes()),
            required: timing.required(graph, term),
        }
    }

    /// The part gets all the slack that the rest has. Other parts may take it too, so merging decides.
    pub fn inside(
        &self,
        (whole, parents): (&Graph, &Parents),
        (part, origin): (&Graph, &[NodeId]),
        is_outside: impl Fn(ClassId) -> bool,
    ) -> Timing {
        let mut timing = self.timing.of(whole, part, origin);
        let known_arrival = |child| {
            if is_outside(child) {
                self.arrivals[child]
            } else {
                0
            }
        };
        for (node, &own) in part.nodes().zip(origin) {
            timing.earliest[node] = self.timing.arrival(whole, own, known_arrival);
        }
        for &root in &part.roots {
            let class = whole.class_of(origin[part.node_range(root).start as usize]);
            for &node in parents.of(class) {
                let user = whole.class_of(node);
                if self.chosen.get(user) == Some(node) && is_outside(user) {
                    let start = self.required[user] - self.timing.delays.from(whole, node, class);
                    timing.due[root] = timing.due[root].min(start);
                }
            }
        }
        timing
    }
}

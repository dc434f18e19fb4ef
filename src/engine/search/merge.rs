//! Combines two extractions: where they differ in independent groups, takes the better of each.

use super::Topology;
use super::levels::Levels;
use super::state::State;
use crate::graph::verify::Term;
use crate::graph::{ClassId, NodeId, Selection};

/// An extraction that costs no more than `base`, with the groups of `other` that help or tie.
pub(super) fn merge(topology: &Topology, base: &Term, other: &Term) -> Selection {
    let mut state = State::new(topology, base.nodes());
    let mut levels = Levels::new(topology, base.nodes());
    let guide = other.selection(topology.graph);
    let mut switches = differences(&state, base, other, &guide);
    switches.sort_by_key(|&(group, _)| group);
    for group in switches.chunk_by(|a, b| a.0 == b.0) {
        let whole = group.iter().all(|&(_, node)| {
            let class = topology.graph.class_of(node);
            !state.is_active(class)
                || state.slots[class].node == node
                || state.switch(class, node, |_, child| guide.get(child))
        });
        if whole && state.delta <= 0.0 && levels.admit(&mut state) {
            state.commit();
        } else {
            state.undo();
        }
    }
    state.selection()
}

/// The nodes of `other` in classes where `base` has another, each with the group that it is in.
/// Two changes are in one group when they share a class that only one of the extractions has.
fn differences(
    state: &State,
    base: &Term,
    other: &Term,
    guide: &Selection,
) -> Vec<(ClassId, NodeId)> {
    let graph = state.graph;
    let mut leaders: Vec<ClassId> = graph.classes().collect();
    for &node in base.nodes().iter().chain(other.nodes()) {
        for &child in graph.children(node) {
            if state.is_active(child) != guide.get(child).is_some() {
                let (a, b) = (
                    find(&mut leaders, graph.class_of(node)),
                    find(&mut leaders, child),
                );
                leaders[a] = b;
            }
        }
    }
    let differs = |&&node: &&NodeId| {
        let class = graph.class_of(node);
        state.is_active(class) && state.slots[class].node != node
    };
    // Children first, so that a switch never finds its own class below its new node.
    let switches = other.nodes().iter().filter(differs);
    switches
        .map(|&node| (find(&mut leaders, graph.class_of(node)), node))
        .collect()
}

fn find(leaders: &mut [ClassId], mut class: ClassId) -> ClassId {
    while leaders[class] != class {
        leaders[class] = leaders[leaders[class]];
        class = leaders[class];
    }
    class
}

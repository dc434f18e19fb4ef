//! Cuts off cycles, for a model that has no levels.
//!
//! If any class of a set is active, the lowest active one chooses a node with no child in the
//! set. So those nodes, the set's exits, sum to at least the activity of each member. For the
//! classes of a cycle, that is stronger than forbidding the cycle's edges.

use eboost_formats::{Rows, Sense};
use hashbrown::{HashMap, HashSet};

use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph};
use crate::model::Activity;

/// Values and violations below this are the solver's noise.
const NOISE: f64 = 1e-3;
/// The searches and cuts of a component end after this many steps for each of its nodes and edges.
const PASSES: usize = 16;
/// The cuts of one cycle differ in one term only.
const CUTS_PER_CYCLE: usize = 3;

pub(super) fn separate(graph: &Graph, activity: &[Activity], point: &[f64]) -> Rows {
    let choices = choices(graph, point);
    let components = Components::new(&choices, |_| true);
    let mut rows = Rows::default();
    let mut covered = vec![false; graph.class_count()];
    for members in components.iter().filter(|members| members.len() > 1) {
        let (mut steps, most_steps) = (0, PASSES * size(graph, members));
        for &class in members {
            if !covered[class] && steps <= most_steps {
                let cycle = shortest_cycle(&choices, &components, class, &mut steps);
                steps += size(graph, &cycle);
                cycle.iter().for_each(|&member| covered[member] = true);
                add_cuts(&mut rows, graph, activity, point, cycle);
            }
        }
    }
    rows
}

/// The nodes and edges of these classes.
fn size(graph: &Graph, classes: &[ClassId]) -> usize {
    let size = |&class: &ClassId| graph.nodes_of(class).len() + graph.successors(class).len();
    classes.iter().map(size).sum()
}

/// The graph of each class's likeliest node. Every class is a root, because a cycle of negative
/// cost keeps itself active far from the true roots.
fn choices(graph: &Graph, point: &[f64]) -> Graph {
    let mut choices = Graph::with_capacity(graph.class_count(), graph.class_count(), 0);
    for class in graph.classes() {
        let nodes = graph.nodes_of(class).filter(|&node| point[node] > NOISE);
        if let Some(node) = nodes.max_by(|&a, &b| point[a].total_cmp(&point[b])) {
            choices.push_node(0.0, graph.children(node).iter().copied());
        }
        choices.close_class();
    }
    choices.roots = graph.classes().collect();
    choices
}

/// The classes of a shortest cycle through `start`.
fn shortest_cycle(
    choices: &Graph,
    components: &Components,
    start: ClassId,
    steps: &mut usize,
) -> Vec<ClassId> {
    let mut came_from = HashMap::new();
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(class) = queue.pop_front() {
        *steps += choices.successors(class).len();
        for &child in choices.successors(class) {
            if child == start {
                let back = |class: &ClassId| came_from.get(class).copied();
                return std::iter::successors(Some(class), back).collect();
            }
            if components.together(start, child) && came_from.try_insert(child, class).is_ok() {
                queue.push_back(child);
            }
        }
    }
    Vec::new()
}

fn add_cuts(
    rows: &mut Rows,
    graph: &Graph,
    activity: &[Activity],
    point: &[f64],
    mut cycle: Vec<ClassId>,
) {
    let members: HashSet<_> = cycle.iter().copied().collect();
    let exits: Vec<_> = (cycle.iter().flat_map(|&class| graph.nodes_of(class)))
        .filter(|&node| {
            !graph
                .children(node)
                .iter()
                .any(|child| members.contains(child))
        })
        .collect();
    let leaving: f64 = exits.iter().map(|&node| point[node]).sum();

    let value = |class: ClassId| activity[class].value(point);
    cycle.retain(|&class| value(class) > leaving + NOISE);
    cycle.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
    // A root's cut implies all the others.
    let root = cycle
        .iter()
        .position(|&class| activity[class] == Activity::Always);
    let chosen = root.map_or(0..cycle.len().min(CUTS_PER_CYCLE), |at| at..at + 1);
    for &class in &cycle[chosen] {
        activity[class].compare(rows, exits.iter().map(|node| node.0), Sense::AtLeast);
    }
}

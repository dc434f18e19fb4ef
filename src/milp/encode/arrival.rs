//! The limit on delay, as an arrival time for each class.

use eboost_formats::{Column, Sense};

use super::builder::ModelBuilder;
use crate::engine::timing::Timing;
use crate::graph::delay::Tick;
use crate::graph::{ClassId, Graph, NodeId};

/// Times stay below this many steps, where a solver's tolerance on a big-M row is about one step.
const MOST_STEPS: Tick = 1_000_000;

/// Each class gets a column, between its earliest and its due time. True if delays were rounded.
pub(super) fn add(builder: &mut ModelBuilder, timing: &Timing) -> bool {
    let graph = builder.graph;
    let (steps, is_rounded) = in_steps(graph, timing);
    let Timing {
        delays,
        earliest,
        due,
    } = &steps;
    let first = |class| {
        graph
            .nodes_of(class)
            .map(|node| earliest[node])
            .fold(due[class], Tick::min)
    };
    let first: Vec<Tick> = graph.classes().map(first).collect();
    let start = steps.arrivals(graph, builder.incumbent);
    let columns = graph.classes().map(|class| {
        let mut column = Column::continuous('t', due[class] as u32);
        column.lower = first[class] as u32;
        builder.add_column(column, start[class].max(first[class]) as f64)
    });
    let columns: Vec<u32> = columns.collect();

    let mut uses: Vec<(ClassId, NodeId)> = Vec::new();
    for class in graph.classes() {
        uses.clear();
        let mut later = Vec::new();
        for node in graph.nodes_of(class) {
            if !timing.can_be_on_time(graph, node) {
                builder.fix(node.0, 0);
                continue;
            }
            uses.extend(graph.children(node).iter().map(|&child| (child, node)));
            later.extend(
                (earliest[node] > first[class])
                    .then(|| (node.0, -((earliest[node] - first[class]) as i32))),
            );
        }
        // A class arrives no earlier than its node can.
        if !later.is_empty() {
            builder.rows.push(
                later.into_iter().chain([(columns[class], 1)]),
                Sense::AtLeast,
                first[class] as i32,
            );
        }
        uses.sort_unstable();
        for users in uses.chunk_by(|a, b| a.0 == b.0) {
            let child = users[0].0;
            // And no earlier than its node's delay after each child.
            let big_m = due[child] as i32 - first[class] as i32;
            let switches = users
                .iter()
                .filter(|(_, node)| due[child] + delays[*node] > earliest[*node]);
            let mut switches = switches
                .map(|&(_, node)| (node.0, -big_m - delays[node] as i32))
                .peekable();
            if switches.peek().is_some() {
                builder.rows.push_big_m(
                    [(columns[class], 1), (columns[child], -1)],
                    switches,
                    -big_m,
                );
            }
            // The child needs a node that is fast enough for one of these users.
            let by = users
                .iter()
                .map(|&(_, node)| timing.due[class] - timing.delays[node])
                .max();
            let fast = graph
                .nodes_of(child)
                .filter(|&node| Some(timing.earliest[node]) <= by);
            if fast.clone().count() < graph.nodes_of(child).len() {
                let terms = fast
                    .map(|node| (node.0, 1))
                    .chain(users.iter().map(|&(_, node)| (node.0, -1)));
                builder.rows.push(terms, Sense::AtLeast, 0);
            }
        }
    }
    is_rounded
}

/// The times in steps of the delays' greatest common divisor. Where those would be too many, the
/// steps are longer and all is rounded down: the model then keeps every term that is on time, and
/// may have some that are late by a few steps.
fn in_steps(graph: &Graph, timing: &Timing) -> (Timing, bool) {
    let usable = || {
        graph
            .nodes()
            .filter(|&node| timing.can_be_on_time(graph, node))
    };
    let gcd = |mut a: Tick, mut b: Tick| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let divisor = usable()
        .flat_map(|node| [timing.delays[node], timing.earliest[node]])
        .fold(0, gcd);
    // No path has a class twice, so a limit beyond this binds nothing.
    let slowest = |class| {
        graph
            .nodes_of(class)
            .filter(|&node| timing.can_be_on_time(graph, node))
            .map(|node| timing.delays[node])
            .max()
    };
    let longest = graph.classes().filter_map(slowest).sum::<Tick>()
        + usable()
            .map(|node| timing.earliest[node])
            .max()
            .unwrap_or(0);
    let horizon = timing.due.iter().max().map_or(0, |&due| due.min(longest));
    let step = divisor.max(1) * (horizon / divisor.max(1)).div_ceil(MOST_STEPS).max(1);
    let scaled = |times: &[Tick]| times.iter().map(|&time| time.min(horizon) / step).collect();
    let steps = Timing {
        delays: scaled(&timing.delays),
        earliest: scaled(&timing.earliest),
        due: scaled(&timing.due),
    };
    (steps, step > divisor.max(1))
}

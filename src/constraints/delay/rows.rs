//! The limit on delay, as a slack for each class: how long before it is due it arrives.

use eboost_formats::{Column, Sense};

use super::timing::Timing;
use crate::constraints::ticks::{NEVER, Tick, greatest_common_divisor};
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId};
use crate::model::ModelBuilder;
use crate::model::digits::{Choice, Digits, Limit, Number};
use crate::model::digits::{MOST_IN_DIGITS, MOST_IN_ONE_DIGIT, SAFE_WEIGHT};

/// A longer sum of a class's fastest nodes gets a column, so that its users need not repeat it.
const LONGEST_SUM: usize = 16;

/// An edge from a node that can be on time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    child: ClassId,
    /// The class of `node`.
    class: ClassId,
    node: NodeId,
    /// The child must arrive by this time for the node to be on time.
    deadline: i128,
}

/// Gives a warning if the delays had to be rounded.
pub(crate) fn add_rows(builder: &mut ModelBuilder, timing: &Timing) -> Option<&'static str> {
    let graph = builder.graph;
    // Carries slow a solver down, so a coarse model fits one digit.
    let most_steps = if builder.is_coarse {
        MOST_IN_ONE_DIGIT
    } else {
        MOST_IN_DIGITS
    };
    // Rounding can add a step to a slack.
    let (steps, is_rounded) = in_steps(graph, timing, most_steps as Tick - 1);
    let timing = &steps;
    let mut edges = Vec::with_capacity(graph.edge_count());
    for node in graph.nodes() {
        if !timing.can_be_on_time(graph, node) {
            builder.fix(node.0, 0);
            continue;
        }
        let class = graph.class_of(node);
        edges.extend(timing.delays.edges(graph, node).map(|(child, delay)| Edge {
            child,
            class,
            node,
            deadline: timing.due[class] as i128 - delay as i128,
        }));
    }
    edges.sort_unstable();

    let slacks = Slacks::new(builder, timing);
    for class in graph.classes() {
        slacks.limit_by_node(builder, class);
    }
    for edges in edges.chunk_by(|a, b| a.child == b.child) {
        let users: Vec<_> = edges.chunk_by(|a, b| a.class == b.class).collect();
        for edges in &users {
            slacks.limit_by_child(builder, edges);
        }
        require_fast_nodes(builder, timing, users);
    }
    is_rounded.then_some("the delays have more digits than a solver can tell apart, so its solution may slightly exceed the limit, in which case decode returns the term that compile found; round the delays to a hundred-millionth of the limit")
}

/// The same times, in steps of the delays' greatest common divisor. Where those would be too many,
/// the steps are longer and all is rounded down, which keeps every term that is on time.
fn in_steps(graph: &Graph, timing: &Timing, most_steps: Tick) -> (Timing, bool) {
    let is_usable = |&node: &NodeId| timing.can_be_on_time(graph, node);
    let usable = || graph.nodes().filter(is_usable);
    let delays = |node| timing.delays.edges(graph, node).map(|(_, delay)| delay);
    let times = usable().flat_map(|node| delays(node).chain([timing.earliest[node]]));
    let divisor = times.fold(0, greatest_common_divisor).max(1);

    // No path has a class twice, so nothing arrives after the horizon.
    let slowest = |class| {
        let nodes = graph.nodes_of(class).filter(is_usable);
        nodes.flat_map(delays).max()
    };
    let last_start = usable().map(|node| timing.earliest[node]).max();
    let horizon = last_start.unwrap_or(0) + graph.classes().filter_map(slowest).sum::<Tick>();

    let due = |class: ClassId| timing.due[class].min(horizon);
    let slacks = usable().map(|node| due(graph.class_of(node)) - timing.earliest[node]);
    let most_slack = slacks.max().unwrap_or(0) / divisor;
    let step = divisor * most_slack.div_ceil(most_steps).max(1);

    let earliest = |node| match is_usable(&node) {
        true => timing.earliest[node] / step,
        false => NEVER,
    };
    let steps = Timing {
        delays: timing.delays.clone().map(|delay| delay / step),
        earliest: graph.nodes().map(earliest).collect(),
        due: graph.classes().map(|class| due(class) / step).collect(),
        ..*timing
    };
    (steps, step > divisor)
}

/// The most slack that a class has when it chooses this node. It is negative for a late node.
fn slack_of(graph: &Graph, timing: &Timing, node: NodeId) -> i128 {
    timing.due[graph.class_of(node)] as i128 - timing.earliest[node] as i128
}

/// At least the sum of the coefficients along any path, over which the errors of continuous slacks
/// add up. Each class can have this `most` slack.
fn heaviest_path(graph: &Graph, most: &[i128]) -> i128 {
    let mut weights = vec![0; graph.class_count()];
    for members in Components::new(graph, |_| true).iter() {
        let children = members.iter().flat_map(|&class| graph.successors(class));
        let below = children.map(|&child| weights[child]).max().unwrap_or(0);
        // A class's slack is in the row to its user, and in that to its child.
        let own: i128 = members.iter().map(|&class| 2 * most[class] + 1).sum();
        members
            .iter()
            .for_each(|&class| weights[class] = below + own);
    }
    weights.into_iter().max().unwrap_or(0)
}

/// The `t` columns: the digits of each class's slack, which is 0 in a class that is not active.
struct Slacks<'a> {
    timing: &'a Timing,
    /// For each class, the most slack that it can have.
    most: Vec<i128>,
    digits: Digits,
    /// For each class.
    numbers: Vec<Number>,
}

impl<'a> Slacks<'a> {
    fn new(builder: &mut ModelBuilder, timing: &'a Timing) -> Self {
        let graph = builder.graph;
        let most_of = |class| {
            let nodes = graph.nodes_of(class);
            nodes.fold(0, |most, node| slack_of(graph, timing, node).max(most))
        };
        let most: Vec<i128> = graph.classes().map(most_of).collect();
        let largest = most.iter().copied().max().unwrap_or(0);
        let digits = if builder.is_coarse || heaviest_path(graph, &most) <= SAFE_WEIGHT {
            Digits::continuous(largest)
        } else {
            Digits::holding(largest)
        };

        let arrivals = timing.arrivals(graph, builder.incumbent);
        let mut start = vec![0; graph.class_count()];
        for class in builder.incumbent.iter().map(|&node| graph.class_of(node)) {
            start[class] = timing.due[class].saturating_sub(arrivals[class]) as i128;
        }
        let add = |class: ClassId| digits.add_number(builder, 't', most[class], start[class]);
        Self {
            timing,
            numbers: graph.classes().map(add).collect(),
            most,
            digits,
        }
    }

    /// A class arrives no earlier than its node can.
    fn limit_by_node(&self, builder: &mut ModelBuilder, class: ClassId) {
        let graph = builder.graph;
        let slack = |node| (node, slack_of(graph, self.timing, node));
        let mut cases: Vec<_> = graph.nodes_of(class).map(slack).collect();
        cases.retain(|&(_, slack)| slack > 0);
        if !cases.is_empty() {
            self.limit(builder, class, None, &cases, 0);
        }
    }

    /// A class arrives no earlier than its node's delay after a child. The `edges` are all those
    /// from one class to one child.
    fn limit_by_child(&self, builder: &mut ModelBuilder, edges: &[Edge]) {
        let Edge { class, child, .. } = edges[0];
        // A gain below this rules its node out just as well.
        let least = -self.most[child] - 1;
        let gain = |edge: &Edge| (edge.deadline - self.timing.due[child] as i128).max(least);
        let mut cases: Vec<_> = edges.iter().map(|edge| (edge.node, gain(edge))).collect();
        cases.retain(|&(node, gain)| gain < slack_of(builder.graph, self.timing, node));
        if !cases.is_empty() {
            self.limit(builder, class, Some(child), &cases, self.most[class]);
        }
    }

    /// Adds `slack(class) <= slack(child) + gain`. The gain is that of the chosen node among the
    /// `cases`, and `otherwise` if none of them is chosen.
    fn limit(
        &self,
        builder: &mut ModelBuilder,
        class: ClassId,
        child: Option<ClassId>,
        cases: &[(NodeId, i128)],
        otherwise: i128,
    ) {
        let loss = Choice {
            cases: &Vec::from_iter(cases.iter().map(|&(node, gain)| (node.0, -gain))),
            otherwise: -otherwise,
        };
        let limit = child.map_or(Limit::Constant(0), |child| {
            Limit::Number(self.numbers[child])
        });
        (self.digits).add_at_most(builder, Some(self.numbers[class]), &[loss], limit);
    }
}

/// A child must choose a node that is fast enough for its user. The slacks imply that, but these
/// rows give a better LP bound. Each of `users` has the edges from one class to the same child.
fn require_fast_nodes(builder: &mut ModelBuilder, timing: &Timing, mut users: Vec<&[Edge]>) {
    let deadline = |edges: &[Edge]| edges.iter().map(|edge| edge.deadline).max();
    users.sort_by_cached_key(|edges| deadline(edges));
    let mut nodes: Vec<_> = builder.graph.nodes_of(users[0][0].child).collect();
    nodes.sort_by_key(|&node| timing.earliest[node]);

    let (mut fast, mut slow) = (Vec::new(), &nodes[..]);
    for edges in users {
        let deadline = deadline(edges);
        let count = slow.partition_point(|&node| Some(timing.earliest[node] as i128) <= deadline);
        fast.extend(slow[..count].iter().map(|node| (node.0, 1)));
        slow = &slow[count..];
        if slow.is_empty() {
            return;
        }
        if fast.len() > LONGEST_SUM {
            let start = builder.value_at_start(&fast);
            let sum = builder.add_column(Column::binary('f', 0.0), start);
            fast.push((sum, -1));
            builder.rows.push(fast, Sense::Equal, 0);
            fast = vec![(sum, 1)];
        }
        let chosen = edges.iter().map(|edge| (edge.node.0, -1));
        let terms = fast.iter().copied().chain(chosen);
        builder.rows.push(terms, Sense::AtLeast, 0);
    }
}

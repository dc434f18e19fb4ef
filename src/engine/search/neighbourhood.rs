//! Some classes of an extraction as a problem of their own, with the rest held still.
//!
//! Making one touches memory for its own size only, whatever that of the graph.

use fastrand::Rng;

use super::merge::Patch;
use crate::constraints::{Constraints, Margins};
use crate::engine::view::View;
use crate::graph::rank::Ranking;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::{Term, verify, verify_share};
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents, Selection};
use crate::tuning::search::TIE_NOISE;

/// Where each class stands in the incumbent. All its neighbourhoods share this.
pub(crate) struct Placement<'a> {
    view: View<'a>,
    /// Each class's place in the term, counted from 1, or 0 if the term lacks it.
    places: Vec<u32>,
    users: Vec<u32>,
    margins: Margins<'a>,
}

pub(crate) struct Neighbourhood {
    pub graph: Graph,
    /// For each node, the node of the whole graph.
    origin: Vec<NodeId>,
    /// The incumbent's share.
    pub term: Term,
    pub constraints: Constraints,
    /// Each class's node of the least reduced cost.
    pub rounding: Option<Term>,
}

/// Leaves out the nodes that the LP has little use for.
#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    pub reduced_costs: &'a [f32],
    /// A node stays if its reduced cost, with those below it, is within this of its class's least.
    pub margin: f64,
    pub seed: u64,
}

impl<'a> Placement<'a> {
    pub fn new(view: View<'a>) -> Self {
        let graph = view.graph;
        let (mut places, mut users) = (vec![0; graph.class_count()], vec![0; graph.class_count()]);
        for (&node, place) in view.term.nodes().iter().zip(1..) {
            places[graph.class_of(node)] = place;
            graph
                .children(node)
                .iter()
                .for_each(|&child| users[child] += 1);
        }
        graph.roots.iter().for_each(|&root| users[root] += 1);
        Self {
            view,
            places,
            users,
            margins: view.constraints.margins(graph, view.term),
        }
    }

    fn node(&self, class: ClassId) -> Option<NodeId> {
        Some(self.view.term.nodes()[self.places[class].checked_sub(1)? as usize])
    }

    /// Frees the incumbent's classes among `region`. They may build up to `room` nodes' worth of
    /// classes that it lacks, and use its other classes for nothing.
    pub fn free(&self, region: &[ClassId], mut room: usize, guide: Option<Guide>) -> Neighbourhood {
        let View {
            graph: whole,
            components,
            ..
        } = self.view;
        let mut classes: Vec<ClassId> = region
            .iter()
            .copied()
            .filter(|&class| self.places[class] > 0)
            .collect();
        let freed = classes.len();
        // Counted from 1, so that the table starts as zeroed pages.
        let mut numbers = vec![0u32; whole.class_count()];
        for (&class, number) in classes.iter().zip(1..) {
            numbers[class] = number;
        }
        let mut graph = Graph::with_capacity(region.len(), 0, 0);
        let (mut origin, mut current, mut children) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&class) = classes.get(graph.class_count()) {
            let (place, chosen) = (self.places[class], self.node(class));
            for node in whole.nodes_of(class) {
                children.clear();
                let usable = whole.children(node).iter().all(|&child| {
                    if let Some(number) = numbers[child].checked_sub(1) {
                        children.push(ClassId(number));
                    } else if self.places[child] > 0 {
                        // It may be built on this class, in a way that cannot be seen from here.
                        return !(place > 0
                            && self.places[child] > place
                            && components.together(class, child));
                    } else if let Some(left) = room.checked_sub(whole.nodes_of(child).len()) {
                        room = left;
                        children.push(ClassId(classes.len() as u32));
                        classes.push(child);
                        numbers[child] = classes.len() as u32;
                    } else {
                        return false;
                    }
                    true
                });
                if usable {
                    current.extend((chosen == Some(node)).then_some(NodeId(origin.len() as u32)));
                    graph.push_node(whole.costs[node], children.iter().copied());
                    origin.push(node);
                }
            }
            graph.close_class();
        }
        let mut outside: Vec<u32> = classes[..freed]
            .iter()
            .map(|&class| self.users[class])
            .collect();
        current
            .iter()
            .flat_map(|&node| graph.children(node))
            .for_each(|&child| outside[child] -= 1);
        graph.roots = graph
            .classes()
            .take(freed)
            .filter(|&class| outside[class] > 0)
            .collect();
        let (parents, components) = (Parents::new(&graph), Components::new(&graph, |_| true));
        let term = verify(&graph, &Selection::of(&graph, current))
            .expect("the incumbent's nodes are all usable");
        let is_outside = |class: ClassId| numbers[class] == 0;
        let mut constraints =
            self.margins
                .inside((whole, self.view.parents), (&graph, &origin), is_outside);
        constraints.tighten(
            Indexed {
                graph: &graph,
                parents: &parents,
                components: &components,
            },
            |_| true,
        );
        let view = View {
            graph: &graph,
            parents: &parents,
            components: &components,
            term: &term,
            constraints: &constraints,
        };
        Neighbourhood::new(view, |node| origin[node], guide)
    }
}

impl Neighbourhood {
    /// Frees every class.
    pub fn whole(view: View, guide: Option<Guide>) -> Self {
        Self::new(view, |node| node, guide)
    }

    /// Keeps what the guide and the constraints allow, beside the incumbent's nodes.
    fn new(view: View, origin: impl Fn(NodeId) -> NodeId, guide: Option<Guide>) -> Self {
        let graph = view.graph;
        let current = view.term.selection(graph);
        let mut rng = Rng::with_seed(guide.map_or(0, |guide| guide.seed));
        let own = |node| {
            guide.map_or(0.0, |guide| {
                guide.reduced_costs[origin(node)] + TIE_NOISE as f32 * rng.f32()
            })
        };
        let own: Vec<f32> = graph.nodes().map(own).collect();
        // Below a class of the incumbent all is paid for, and sums down to the leaves would drown
        // the differences that matter here.
        let least = |class| {
            graph
                .nodes_of(class)
                .map(|node| own[node])
                .fold(f32::MAX, f32::min)
        };
        let paid: Vec<_> = graph
            .classes()
            .map(|class| current.get(class).map(|_| least(class)))
            .collect();
        let value = |node: NodeId, values: &[f64]| {
            let below = graph
                .children(node)
                .iter()
                .map(|&child| paid[child].map_or(values[child], f64::from));
            f64::from(own[node]) + below.sum::<f64>()
        };
        let ranking = Ranking::new(view.indexed(), value);
        let margin = guide.map_or(f64::INFINITY, |guide| guide.margin);
        let sub = Subgraph::new(graph, |node| {
            let class = graph.class_of(node);
            [&current, &ranking.choice]
                .iter()
                .any(|chosen| chosen.get(class) == Some(node))
                || graph
                    .children(node)
                    .iter()
                    .all(|&child| ranking.choice.get(child).is_some())
                    && value(node, &ranking.values) <= ranking.values[class] + margin
                    && view.constraints.allow(graph, node)
        });
        let term = |chosen: &Selection| verify_share(graph, chosen, &sub.graph, &sub.origin);
        Self {
            term: term(&current).expect("the incumbent's nodes are all kept"),
            rounding: guide.and_then(|_| term(&ranking.choice).ok()),
            origin: sub.origin.iter().map(|&node| origin(node)).collect(),
            constraints: view.constraints.of(graph, &sub.graph, &sub.origin),
            graph: sub.graph,
        }
    }

    /// The change to the whole extraction that an extraction of this one stands for.
    pub fn patch(&self, found: &Term) -> Patch {
        let lift = |term: &Term| term.nodes().iter().map(|&node| self.origin[node]).collect();
        Patch {
            old: lift(&self.term),
            new: lift(found),
        }
    }
}

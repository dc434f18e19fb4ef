//! The same optimum as the classic model, with fewer and stronger rows.

use std::collections::BTreeMap;

use eboost_formats::Sense;

use super::levels::Levels;
use crate::engine::bound::Row;
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId};
use crate::model::digits::Number;
use crate::model::{Activity, ModelBuilder};
use crate::tuning::Work;

/// Dense rows stall the first LP. So the bound's rows may bring a model up to this many terms, by
/// those that it has.
const KNOWN_TERMS: Work = Work::new(20_000, 3);

pub(super) fn formulate(builder: &mut ModelBuilder, components: &Components, levels: bool) {
    let graph = builder.graph;
    let roots = graph.root_mask();
    for class in graph.classes() {
        let nodes = graph.node_range(class);
        let activity = if roots[class] {
            Activity::Always.compare(&mut builder.rows, nodes, Sense::Equal);
            Activity::Always
        } else if nodes.len() == 1 {
            Activity::Column(nodes.start)
        } else {
            Activity::Column(builder.add_activity(class))
        };
        builder.activity.push(activity);
    }
    let uses = Uses::new(graph);
    for class in graph.classes() {
        for (child, users) in uses.of(class) {
            let together = components.together(class, child);
            let back = if together {
                uses.between(child, class)
            } else {
                &[]
            };
            add_child_row(builder, child, users, back);
        }
    }
    if levels {
        add_levels(builder, components, &uses);
    }
}

/// The `users` of `child` in one class need it active, and with a node that does not lead `back`.
fn add_child_row(builder: &mut ModelBuilder, child: ClassId, users: &[Use], back: &[Use]) {
    let activity = builder.activity[child];
    match back {
        [] if activity == Activity::Always => {}
        // The child's only node leads back. It is its own activity, and a row cannot have it twice.
        [(_, only)] if activity == Activity::Column(*only) => {
            columns(users).for_each(|user| builder.fix(user, 0));
        }
        _ => {
            let both = columns(users).chain(columns(back));
            activity.compare(&mut builder.rows, both, Sense::AtMost);
        }
    }
}

fn add_levels(builder: &mut ModelBuilder, components: &Components, uses: &Uses) {
    let heights = builder.heights(|class, child| components.together(class, child));
    let mut level_of = vec![Number::default(); heights.len()];
    // The child rows already rule out the cycles of two classes.
    for members in components.iter().filter(|members| members.len() > 2) {
        let levels = Levels::up_to(members.len() as u32 - 1);
        for &class in members {
            level_of[class] = levels.add(builder, heights[class]);
        }
        for &class in members {
            let inside = |(child, _): &(ClassId, _)| components.together(class, *child);
            for (child, users) in uses.of(class).filter(inside) {
                levels.order(builder, (level_of[class], level_of[child]), columns(users));
            }
        }
    }
}

/// Adds as many of the bound's rows as fit, shortest first. `place` has each node's model node.
pub(super) fn add_known_rows(builder: &mut ModelBuilder, rows: &[Row], place: &[Option<NodeId>]) {
    let limit = KNOWN_TERMS.on(builder.rows.term_count());
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.len());
    for row in rows {
        let mut terms = BTreeMap::new();
        for (node, coefficient) in row.terms() {
            if let Some(column) = place[node] {
                *terms.entry(column.0).or_insert(0) += coefficient;
            }
        }
        terms.retain(|_, coefficient| *coefficient != 0);
        if builder.rows.term_count() + terms.len() > limit {
            return;
        } else if !terms.is_empty() {
            builder.rows.push(terms, Sense::AtLeast, row.least);
        }
    }
}

/// A child class, and the column of a node that uses it.
type Use = (ClassId, u32);

fn columns(uses: &[Use]) -> impl Iterator<Item = u32> {
    uses.iter().map(|&(_, column)| column)
}

/// The edges that leave each class, sorted by child.
struct Uses {
    first: Vec<usize>,
    uses: Vec<Use>,
}

impl Uses {
    fn new(graph: &Graph) -> Self {
        let mut first = vec![0];
        let mut uses = Vec::with_capacity(graph.edge_count());
        for class in graph.classes() {
            for node in graph.nodes_of(class) {
                uses.extend(graph.children(node).iter().map(|&child| (child, node.0)));
            }
            uses[first[class]..].sort_unstable();
            first.push(uses.len());
        }
        Self { first, uses }
    }

    fn all(&self, class: ClassId) -> &[Use] {
        &self.uses[self.first[class]..self.first[class.index() + 1]]
    }

    /// Each child of a class, with the nodes that use it.
    fn of(&self, class: ClassId) -> impl Iterator<Item = (ClassId, &[Use])> {
        let groups = self.all(class).chunk_by(|a, b| a.0 == b.0);
        groups.map(|group| (group[0].0, group))
    }

    fn between(&self, class: ClassId, child: ClassId) -> &[Use] {
        let all = self.all(class);
        let rest = &all[all.partition_point(|&(other, _)| other < child)..];
        &rest[..rest.partition_point(|&(other, _)| other == child)]
    }
}

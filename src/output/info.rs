//! Describes an e-graph without extracting from it.

use std::fmt;

use hashbrown::HashSet;
use serde::Serialize;

use crate::engine::reduce::Reduction;
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph};
use crate::input::problem::Problem;
use crate::message::{listed, quoted};
use crate::notation::Notation;
use crate::{EGraph, Error, Settings, Warning, WarningKind};

/// The size of a graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// E-classes.
    pub classes: usize,
    /// E-nodes.
    pub nodes: usize,
    /// Children, summed over the nodes.
    pub edges: usize,
}

/// What [`info`] finds. It displays as a short table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The whole graph.
    pub size: Size,
    /// The part that the roots reach, if there are roots.
    pub reachable: Option<Size>,
    /// The size after the reductions, if every root has a term and there are no scopes. It is zero if they solve the graph.
    pub reduced: Option<Size>,
    /// The ids of the root classes.
    pub roots: Vec<String>,
    /// The number of distinct ops.
    pub ops: usize,
    /// The most nodes in one class.
    pub largest_class: usize,
    /// The most children of one node.
    pub largest_arity: usize,
    /// Nodes that may not be chosen, such as subsumed or excluded ones.
    pub forbidden_nodes: usize,
    /// The least and the greatest cost of the other nodes, if there are any.
    pub cost_range: Option<(f64, f64)>,
    /// Strongly connected components with a cycle: among the reachable classes, or among all
    /// when there are no roots.
    pub cyclic_components: usize,
    /// The classes in those components.
    pub cyclic_classes: usize,
    /// The classes in the largest of them.
    pub largest_component: usize,
    /// Warnings, such as why nothing can be extracted.
    pub warnings: Vec<Warning>,
}

/// Measures the size and the cycles of an e-graph, and runs the reductions on it.
///
/// It uses the settings' roots, costs and excluded ops. A graph with no usable root
/// of its own, or with no term, is described as far as it can be, with a warning.
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder
///     .add_node("x", "X", "x", 1.0, &[])
///     .add_node("again", "X", "id", 1.0, &["X"])
///     .add_root("X");
/// let info = eboost::info(&builder.build()?, &Default::default())?;
/// assert_eq!((info.size.nodes, info.cyclic_classes), (2, 1));
/// assert_eq!(info.reduced.map(|left| left.nodes), Some(0));
/// # Ok::<(), eboost::Error>(())
/// ```
///
/// # Errors
/// [`Error::Roots`] if [`Settings::roots`] names something that is not in the graph.
pub fn info(egraph: &EGraph, settings: &Settings) -> Result<Info, Error> {
    let mut problem = match Problem::new(egraph, settings) {
        Err(Error::Roots { message, .. }) if settings.roots.is_empty() => {
            let mut problem = Problem::without_roots(egraph, settings)?;
            problem.warnings.push(WarningKind::Graph.says(message));
            problem
        }
        problem => problem?,
    };
    let has_roots = !problem.graph.roots.is_empty();
    let mut reduced = None;
    if has_roots {
        match Reduction::new(&problem.graph, settings.tuning, settings.pool().threads()) {
            // They hold only within one scope.
            Ok(_) if !problem.weights.is_empty() => {}
            Ok(left) => reduced = Some(Size::of(&left.core, left.core.classes())),
            Err(root) => problem
                .warnings
                .push(WarningKind::Graph.says(problem.no_term(root).message())),
        }
    }
    let roots = problem.graph.roots.iter();
    let roots = roots.map(|&root| egraph.class_name(root).into()).collect();
    if !has_roots {
        problem.graph.to_mut().roots = problem.graph.classes().collect();
    }
    let graph = &problem.graph;
    let components = Components::new(graph, |_| true);
    let has_cycle =
        |part: &&[ClassId]| part.len() > 1 || graph.successors(part[0]).contains(&part[0]);
    let cyclic: Vec<usize> = components
        .iter()
        .filter(has_cycle)
        .map(<[_]>::len)
        .collect();
    let costs = graph.costs.iter().copied().filter(|cost| cost.is_finite());
    let class_sizes = graph.classes().map(|class| graph.nodes_of(class).len());
    let arities = graph.nodes().map(|node| graph.children(node).len());
    let ops: HashSet<&str> = egraph.graph.nodes().map(|node| egraph.op(node)).collect();
    Ok(Info {
        size: Size::of(graph, graph.classes()),
        reachable: has_roots.then(|| Size::of(graph, components.order().iter().copied())),
        reduced,
        roots,
        ops: ops.len(),
        largest_class: class_sizes.max().unwrap_or(0),
        largest_arity: arities.max().unwrap_or(0),
        forbidden_nodes: graph.node_count() - costs.clone().count(),
        cost_range: costs.clone().reduce(f64::min).zip(costs.reduce(f64::max)),
        cyclic_components: cyclic.len(),
        cyclic_classes: cyclic.iter().sum(),
        largest_component: cyclic.iter().copied().max().unwrap_or(0),
        warnings: problem.warnings,
    })
}

impl Size {
    fn of(graph: &Graph, classes: impl Iterator<Item = ClassId>) -> Self {
        classes.fold(Self::default(), |size, class| Self {
            classes: size.classes + 1,
            nodes: size.nodes + graph.nodes_of(class).len(),
            edges: size.edges + graph.successors(class).len(),
        })
    }
}

/// Formats everything except the warnings as a table.
impl fmt::Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{:16}{:>10}{:>11}{:>11}",
            "", "classes", "nodes", "edges"
        )?;
        let sizes = [
            ("graph", Some(self.size)),
            ("reachable", self.reachable),
            ("after reductions", self.reduced),
        ];
        for (name, size) in sizes {
            if let Some(size) = size {
                let (classes, nodes, edges) = (size.classes, size.nodes, size.edges);
                writeln!(f, "{name:16}{classes:>10}{nodes:>11}{edges:>11}")?;
            }
        }
        let roots = match self.roots.len() {
            0 => "none".into(),
            _ => listed(self.roots.iter().map(|root| quoted(root)), ", ").to_string(),
        };
        let cycles = match self.cyclic_components {
            0 => "none".into(),
            1 => format!("{} in one component", self.cyclic_classes),
            count => format!(
                "{} in {count} components, the largest of {}",
                self.cyclic_classes, self.largest_component
            ),
        };
        let costs = self.cost_range.map_or("none finite".into(), |range| {
            format!(
                "{} to {}",
                Notation::EXACT.format(range.0),
                Notation::EXACT.format(range.1)
            )
        });
        let lines = [
            ("roots", roots),
            ("cyclic classes", cycles),
            ("costs", costs),
            ("forbidden nodes", self.forbidden_nodes.to_string()),
            ("distinct ops", self.ops.to_string()),
            ("largest class", self.largest_class.to_string()),
            ("largest arity", self.largest_arity.to_string()),
        ];
        let mut lines = lines.iter();
        lines.try_for_each(|(name, value)| write!(f, "\n{name:18}{value}"))
    }
}

//! Checks that a selection is a term, and recomputes its cost.

use crate::Error;
use crate::graph::exact::{Exact, sum};
use crate::graph::rank::{Value, combined};
use crate::graph::{ClassId, Graph, NodeId, Selection};

/// Why a selection is not an extraction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// A needed class has no node of its own chosen.
    Unchosen(ClassId),
    /// The chosen node has infinite cost: it is subsumed, excluded or a placeholder.
    Forbidden(NodeId),
    /// Each class uses the next, and the last uses the first.
    Cycle(Vec<ClassId>),
}

impl Flaw {
    /// For a selection that eboost made itself, which the message calls `what`.
    pub fn internal_error(self, what: &str) -> Error {
        Error::Internal(format!("{what} is invalid: {self:?}"))
    }
}

/// A verified extraction: the nodes that the roots need, children before parents.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Term(Vec<NodeId>);

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

pub(crate) fn verify(graph: &Graph, selection: &Selection) -> Result<Term, Flaw> {
    verify_from(graph, &graph.roots, selection)
}

/// For the share of a selection in `part`, whose nodes have this `origin` in `whole`.
pub(crate) fn verify_share(
    whole: &Graph,
    selection: &Selection,
    part: &Graph,
    origin: &[NodeId],
) -> Result<Term, Flaw> {
    let is_chosen =
        |&node: &NodeId| selection.get(whole.class_of(origin[node])) == Some(origin[node]);
    verify(part, &Selection::of(part, part.nodes().filter(is_chosen)))
}

/// Like [`verify`], for other roots than the graph's own.
pub(crate) fn verify_from(
    graph: &Graph,
    roots: &[ClassId],
    selection: &Selection,
) -> Result<Term, Flaw> {
    let mut visits = vec![Visit::New; graph.class_count()];
    let mut term = Vec::new();
    // Keeping the class saves a cache miss on the way back.
    let mut path: Vec<(ClassId, NodeId, std::slice::Iter<ClassId>)> = Vec::new();
    let mut roots = roots.iter();
    loop {
        let pending = path.last_mut().map_or(&mut roots, |(.., rest)| rest);
        let Some(&class) = pending.next() else {
            let Some((class, node, _)) = path.pop() else {
                return Ok(Term(term));
            };
            visits[class] = Visit::Done;
            term.push(node);
            continue;
        };
        match visits[class] {
            Visit::Done => {}
            Visit::Open => {
                let open = path.iter().map(|&(class, ..)| class);
                return Err(Flaw::Cycle(open.skip_while(|&c| c != class).collect()));
            }
            Visit::New => {
                let node = selection
                    .get(class)
                    .filter(|node| graph.node_range(class).contains(&node.0))
                    .ok_or(Flaw::Unchosen(class))?;
                if !graph.costs[node].is_finite() {
                    return Err(Flaw::Forbidden(node));
                }
                visits[class] = Visit::Open;
                path.push((class, node, graph.children(node).iter()));
            }
        }
    }
}

impl Term {
    /// Children come before their parents.
    pub fn nodes(&self) -> &[NodeId] {
        &self.0
    }

    /// The choices of the needed classes, and no others.
    pub fn selection(&self, graph: &Graph) -> Selection {
        Selection::of(graph, self.0.iter().copied())
    }

    /// Each node paid once.
    pub fn dag_cost(&self, graph: &Graph) -> f64 {
        sum(self.0.iter().map(|&node| graph.costs[node]))
    }

    /// The DAG cost with no rounding, for comparing two terms.
    pub fn exact_cost(&self, graph: &Graph) -> Exact {
        self.0.iter().map(|&node| graph.costs[node]).collect()
    }

    /// Each node paid once per use, summed over the roots. Not finite when it overflows.
    pub fn tree_cost(&self, graph: &Graph) -> Exact {
        self.fold(graph, Exact::plus)
    }

    /// The dearest path from a root to a leaf, with node costs as lengths.
    pub fn depth_cost(&self, graph: &Graph) -> Exact {
        self.fold(graph, Value::larger)
    }

    fn fold(&self, graph: &Graph, combine: fn(Exact, &Exact) -> Exact) -> Exact {
        let mut values = vec![Exact::default(); graph.class_count()];
        for &node in &self.0 {
            let mut value = combined(graph.children(node), &values, combine);
            value.add(graph.costs[node]);
            values[graph.class_of(node)] = value;
        }
        combined(&graph.roots, &values, combine)
    }
}

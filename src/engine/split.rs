//! Splits a part into those that share nothing, and joins parts again.

use super::bound::{Dual, Rows};
use super::part::Part;
use crate::constraints::Constraints;
use crate::graph::sets::Sets;
use crate::graph::verify::verify;
use crate::graph::{ClassId, Graph, NodeId, Selection};

/// An edge to a root from another SCC costs nothing and closes no cycle, so it ties nothing together.
pub(super) fn split(mut part: Part) -> Vec<Part> {
    part.drop_slack_budgets();
    let Some(ties) = part.constraints.ties() else {
        return vec![part];
    };
    let (view, graph) = (part.view(), &part.graph);
    let is_root = graph.root_mask();
    let binds = |class, child: ClassId| !is_root[child] || view.components.together(class, child);
    let mut sets = Sets::new(graph);
    let mut unite = |a, b| {
        let (a, b) = (sets.leader(a), sets.leader(b));
        if a != b {
            sets.unite(a.max(b), a.min(b));
        }
    };
    for class in graph.classes() {
        let children = graph.successors(class).iter();
        (children.filter(|&&child| binds(class, child))).for_each(|&child| unite(class, child));
    }
    for (a, b) in ties {
        unite(graph.class_of(a), graph.class_of(b));
    }
    // A leader is the first class of its part, so it is numbered before the others.
    let (mut homes, mut numbers) = (
        vec![0; graph.class_count()],
        Vec::with_capacity(graph.class_count()),
    );
    let mut sizes: Vec<(u32, usize)> = Vec::new();
    for class in graph.classes() {
        let leader = sets.leader(class);
        if leader == class {
            homes[class] = sizes.len();
            sizes.push((0, 0));
        }
        homes[class] = homes[leader];
        let (classes, nodes) = &mut sizes[homes[class]];
        numbers.push(ClassId(*classes));
        (*classes, *nodes) = (*classes + 1, *nodes + graph.nodes_of(class).len());
    }
    if sizes.len() == 1 {
        return vec![part];
    }

    let mut pieces: Vec<Piece> = sizes
        .iter()
        .map(|&(classes, nodes)| Piece::new(classes as usize, nodes))
        .collect();
    let mut renamed = Vec::with_capacity(graph.node_count());
    for class in graph.classes() {
        let piece = &mut pieces[homes[class]];
        for node in graph.nodes_of(class) {
            let children = graph
                .children(node)
                .iter()
                .filter(|&&child| binds(class, child));
            renamed.push(NodeId(piece.origin.len() as u32));
            piece
                .graph
                .push_node(graph.costs[node], children.map(|&child| numbers[child]));
            piece.origin.push(node);
        }
        piece.graph.close_class();
        piece
            .graph
            .roots
            .extend(is_root[class].then_some(numbers[class]));
    }
    let home = |node| homes[graph.class_of(node)];
    part.term
        .nodes()
        .iter()
        .for_each(|&node| pieces[home(node)].chosen.push(renamed[node]));
    let rows = &part.dual.rows;
    for (at, (row, _)) in rows.iter().enumerate() {
        let mut parts = row.nodes().map(home);
        if let Some(only) = parts
            .next()
            .filter(|&first| parts.all(|other| other == first))
        {
            pieces[only].rows.copy(rows, at, |node| renamed[node]);
        }
    }
    let finish = |piece: Piece| {
        let mut own = piece.finish(&part.dual);
        own.constraints = part.constraints.of(graph, &own.graph, &own.origin);
        own.drop_slack_budgets();
        own.origin
            .iter_mut()
            .for_each(|node| *node = part.origin[*node]);
        own
    };
    pieces.into_iter().map(finish).collect()
}

/// One part that holds all of `parts`, with their rows. Its bound starts anew.
pub(crate) fn join(parts: &[&Part]) -> Part {
    let (mut piece, mut constraints) = (Piece::new(0, 0), Constraints::NONE);
    for part in parts {
        let (classes, nodes) = (piece.graph.class_count() as u32, piece.origin.len() as u32);
        let (class, node) = (
            |class: &ClassId| ClassId(class.0 + classes),
            |node: NodeId| NodeId(node.0 + nodes),
        );
        for own in part.graph.classes() {
            for own in part.graph.nodes_of(own) {
                piece.graph.push_node(
                    part.graph.costs[own],
                    part.graph.children(own).iter().map(class),
                );
            }
            piece.graph.close_class();
        }
        piece.graph.roots.extend(part.graph.roots.iter().map(class));
        piece.origin.extend(&part.origin);
        piece
            .chosen
            .extend(part.term.nodes().iter().copied().map(node));
        let mut rows = part.dual.rows.clone();
        rows.rename(node);
        piece.rows.append(rows);
        constraints.append(&part.constraints, nodes);
    }
    let mut whole = piece.finish(&Dual::default());
    whole.constraints = constraints;
    whole
}

/// A part under construction.
struct Piece {
    graph: Graph,
    origin: Vec<NodeId>,
    chosen: Vec<NodeId>,
    rows: Rows,
}

impl Piece {
    fn new(classes: usize, nodes: usize) -> Self {
        Self {
            graph: Graph::with_capacity(classes, nodes, nodes),
            origin: Vec::with_capacity(nodes),
            chosen: Vec::new(),
            rows: Rows::default(),
        }
    }

    fn finish(self, earlier: &Dual) -> Part {
        let term = verify(&self.graph, &Selection::of(&self.graph, self.chosen));
        let term = term.expect("the incumbent has a node for each root, and all that it needs");
        let mut part = Part::new(self.graph, self.origin, Constraints::NONE, term);
        part.dual = earlier.resumed(self.rows);
        part
    }
}

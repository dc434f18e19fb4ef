//! Splits a part into those that share nothing, and joins parts again.

use super::bound::{Cycle, Dual, Rows};
use super::part::Part;
use crate::graph::verify::verify;
use crate::graph::{ClassId, Graph, NodeId, Selection};

/// An edge to a root from another SCC costs nothing and closes no cycle, so it ties nothing together.
pub(super) fn split(part: Part) -> Vec<Part> {
    // But it does carry delay.
    if part.timing.is_some() {
        return vec![part];
    }
    let (view, graph) = (part.view(), &part.graph);
    let is_root = graph.root_mask();
    let binds = |class, child: ClassId| !is_root[child] || view.components.together(class, child);
    let mut leaders: Vec<ClassId> = graph.classes().collect();
    for class in graph.classes() {
        for &child in graph
            .successors(class)
            .iter()
            .filter(|&&child| binds(class, child))
        {
            let (a, b) = (find(&mut leaders, class), find(&mut leaders, child));
            leaders[a.max(b)] = a.min(b);
        }
    }
    // A leader is the first class of its part, so it is numbered before the others.
    let (mut homes, mut numbers) = (
        vec![0; graph.class_count()],
        Vec::with_capacity(graph.class_count()),
    );
    let mut sizes: Vec<(u32, usize)> = Vec::new();
    for class in graph.classes() {
        let leader = find(&mut leaders, class);
        homes[class] = if leader == class {
            sizes.len()
        } else {
            homes[leader]
        };
        sizes.extend((leader == class).then_some((0, 0)));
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
            piece.origin.push(part.origin[node]);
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
    pieces
        .into_iter()
        .map(|piece| piece.finish(part.dual.cycle))
        .collect()
}

/// One part that holds all of `parts`, with their rows. Its bound starts anew.
pub(crate) fn join(parts: &[&Part]) -> Part {
    let mut piece = Piece::new(0, 0);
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
    }
    let mut whole = piece.finish(Cycle::default());
    // A part with a timing is never split, so it is the only one.
    whole.timing = parts.first().and_then(|part| part.timing.clone());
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

    fn finish(self, cycle: Cycle) -> Part {
        let term = verify(&self.graph, &Selection::of(&self.graph, self.chosen));
        let term = term.expect("the incumbent has a node for each root, and all that it needs");
        Part::new(
            self.graph,
            self.origin,
            term,
            Dual::resume(self.rows, cycle),
        )
    }
}

fn find(leaders: &mut [ClassId], mut class: ClassId) -> ClassId {
    while leaders[class] != class {
        leaders[class] = leaders[leaders[class]];
        class = leaders[class];
    }
    class
}

//! Drops classes from a graph in place, since fresh memory costs more than moving the rest does.

use super::{ClassId, Graph};

impl Graph {
    /// Keeps the classes that `keep` marks, in their order, and the `tags` of their nodes. They must
    /// include their children and the roots.
    pub fn retain_classes<T: Copy>(&mut self, keep: &[bool], tags: &mut Vec<T>) {
        let mut count = 0;
        let numbers = Vec::from_iter(keep.iter().map(|&is_kept| {
            count += u32::from(is_kept);
            ClassId(count - u32::from(is_kept))
        }));
        // Each table is written at or before the place that is being read.
        let (mut start, mut classes, mut nodes, mut edges) = (0, 0, 0, 0);
        for run in keep.chunk_by(|a, b| a == b) {
            let own = start..start + run.len();
            start = own.end;
            if !run[0] {
                continue;
            }
            let own_nodes = self.first_node[own.start] as usize..self.first_node[own.end] as usize;
            let own_edges = self.first_child[own_nodes.start] as usize
                ..self.first_child[own_nodes.end] as usize;
            let (node_shift, edge_shift) = (
                (own_nodes.start - nodes) as u32,
                (own_edges.start - edges) as u32,
            );
            for class in own {
                self.first_node[classes] = self.first_node[class] - node_shift;
                classes += 1;
            }
            for node in own_nodes {
                self.first_child[nodes] = self.first_child[node] - edge_shift;
                self.class_of[nodes] = numbers[self.class_of[node]];
                (self.costs[nodes], tags[nodes]) = (self.costs[node], tags[node]);
                nodes += 1;
            }
            for edge in own_edges {
                self.children[edges] = numbers[self.children[edge]];
                edges += 1;
            }
        }
        (self.first_node[classes], self.first_child[nodes]) = (nodes as u32, edges as u32);
        cut(&mut self.first_node, classes + 1);
        cut(&mut self.first_child, nodes + 1);
        cut(&mut self.class_of, nodes);
        cut(&mut self.costs, nodes);
        cut(&mut self.children, edges);
        cut(tags, nodes);
        self.roots
            .iter_mut()
            .for_each(|root| *root = numbers[*root]);
    }
}

fn cut<T>(table: &mut Vec<T>, length: usize) {
    table.truncate(length);
    table.shrink_to_fit();
}

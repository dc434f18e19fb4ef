//! Drops a node when another of its class is no dearer and needs no more.

use crate::graph::{ClassId, NodeId};

/// Subset tests go against this many of a class's cheapest nodes, to stay linear in huge classes.
const RIVALS: usize = 256;

/// A node of the class being simplified.
#[derive(Clone, Copy)]
pub(super) struct Rewritten {
    pub origin: NodeId,
    pub cost: f64,
    pub carried: bool,
    /// Where its sorted, distinct children lie in the class's buffer.
    span: (u32, u32),
    /// One bit for each child, which settles most subset tests.
    signature: u64,
}

#[derive(Default)]
pub(super) struct ClassBuffer {
    pub nodes: Vec<Rewritten>,
    children: Vec<ClassId>,
}

impl ClassBuffer {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.children.clear();
    }

    #[inline]
    pub fn push(&mut self, origin: NodeId, cost: f64, carried: bool, children: &[ClassId]) {
        let start = self.children.len() as u32;
        // A call to `memcpy` takes longer than a few children need.
        children.iter().for_each(|&child| self.children.push(child));
        let bit = |child: &ClassId| 1u64 << (child.0.wrapping_mul(0x9E37_79B9) >> 26);
        self.nodes.push(Rewritten {
            origin,
            cost,
            carried,
            span: (start, self.children.len() as u32),
            signature: children.iter().map(bit).fold(0, |all, one| all | one),
        });
    }

    pub fn children(&self, node: &Rewritten) -> &[ClassId] {
        slice(&self.children, node)
    }

    /// Leaves the nodes sorted by cost. With a negative cost in the graph, an extra child may be
    /// a reward, so only nodes with the same children compete.
    pub fn drop_dominated(&mut self, monotone: bool) {
        let Self { nodes, children } = self;
        if nodes.len() < 2 {
            return;
        }
        let of = |node: &Rewritten| slice(children, node);
        if !monotone || nodes.len() > RIVALS {
            nodes.sort_by(|a, b| of(a).cmp(of(b)).then(a.cost.total_cmp(&b.cost)));
            nodes.dedup_by(|later, first| {
                let same = of(later) == of(first);
                first.carried |= same && later.carried;
                same
            });
        }
        nodes.sort_by(|a, b| {
            a.cost
                .total_cmp(&b.cost)
                .then(of(a).len().cmp(&of(b).len()))
        });
        if !monotone {
            return;
        }
        let mut kept = 1;
        for at in 1..nodes.len() {
            let node = nodes[at];
            let rival = nodes[..kept.min(RIVALS)].iter_mut().find(|rival| {
                rival.signature & !node.signature == 0
                    && of(rival)
                        .iter()
                        .all(|child| of(&node).binary_search(child).is_ok())
            });
            match rival {
                Some(rival) => rival.carried |= node.carried,
                None => {
                    nodes[kept] = node;
                    kept += 1;
                }
            }
        }
        nodes.truncate(kept);
    }
}

fn slice<'a>(children: &'a [ClassId], node: &Rewritten) -> &'a [ClassId] {
    &children[node.span.0 as usize..node.span.1 as usize]
}

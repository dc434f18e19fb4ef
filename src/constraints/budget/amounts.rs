//! What each node of a graph uses of one resource.

use std::ops::Index;

use crate::constraints::ticks::Tick;
use crate::graph::NodeId;

const BLOCK: usize = u64::BITS as usize;

/// With many resources, most nodes use nothing of each. So only its *users* take memory.
#[derive(Clone, Default)]
pub(crate) struct Amounts {
    /// In the order of the nodes.
    users: Vec<NodeId>,
    ticks: Vec<Tick>,
    /// For each block of nodes, a bit for each user, and the number of users before the block.
    blocks: Vec<(u64, u32)>,
}

impl Amounts {
    /// The nodes must be in order. Those that are left out use nothing.
    pub fn of_nodes(amounts: impl IntoIterator<Item = (NodeId, Tick)>) -> Self {
        let mut all = Self::default();
        for (node, amount) in amounts.into_iter().filter(|&(_, amount)| amount > 0) {
            let block = node.index() / BLOCK;
            all.blocks.resize(block + 1, (0, all.users.len() as u32));
            all.blocks[block].0 |= 1 << (node.index() % BLOCK);
            all.users.push(node);
            all.ticks.push(amount);
        }
        all
    }

    /// The nodes that use any of the resource, with their amounts.
    pub fn users(&self) -> impl Iterator<Item = (NodeId, Tick)> + Clone {
        self.users.iter().copied().zip(self.ticks.iter().copied())
    }
}

/// From the amount of each node.
impl FromIterator<Tick> for Amounts {
    fn from_iter<I: IntoIterator<Item = Tick>>(amounts: I) -> Self {
        Self::of_nodes((0..).map(NodeId).zip(amounts))
    }
}

impl Index<NodeId> for Amounts {
    type Output = Tick;

    #[inline]
    fn index(&self, node: NodeId) -> &Tick {
        let bit = 1 << (node.index() % BLOCK);
        match self.blocks.get(node.index() / BLOCK) {
            Some(&(bits, before)) if bits & bit != 0 => {
                &self.ticks[(before + (bits & (bit - 1)).count_ones()) as usize]
            }
            _ => &0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_has_the_amount_that_it_was_given() {
        let amount = |node: u32| Tick::from(node % 7 * u32::from(node / 100 != 1 && node < 300));
        let amounts = Amounts::from_iter((0..400).map(amount));
        assert!((0..400).all(|node| amounts[NodeId(node)] == amount(node)));
        assert!(
            amounts
                .users()
                .all(|(node, own)| own > 0 && own == amount(node.0))
        );
        assert_eq!(
            amounts.users().count(),
            (0..400).filter(|&node| amount(node) > 0).count()
        );
    }
}

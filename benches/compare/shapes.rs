//! Generated graphs of the shapes on which extractors tend to be quadratic.

use std::fmt;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::dialect::{Graph, Node};

#[derive(Clone, Copy, ValueEnum)]
pub enum Shape {
    /// Each class uses the one before
    Chain,
    /// A chain whose classes also have a leaf that is dearer than the chain below
    DearLeaves,
    /// One class of many nodes, each over two of a thousand leaves
    WideClass,
    /// One node with many children, which share subterms
    WideNode,
    /// Many roots, which share subterms
    ManyRoots,
    /// One cycle through all classes, in both directions, with a few ways out
    Cycle,
    /// Three nodes a class, over random earlier classes
    RandomDag,
    /// Classes of forty nodes, each over four of a hundred large sets of leaves
    WideUnions,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

impl Shape {
    pub fn full_size(self) -> usize {
        match self {
            Self::Chain | Self::DearLeaves | Self::Cycle => 1_000_000,
            Self::WideClass => 200_000,
            Self::WideNode | Self::ManyRoots | Self::RandomDag | Self::WideUnions => 100_000,
        }
    }

    pub fn write(self, size: usize, path: &Path) -> Result<()> {
        ensure!(size >= 2, "the size must be at least 2");
        let mut graph = Graph::default();
        graph.roots = self.build(size, &mut |class, cost, children| {
            graph.nodes.push(Node {
                op: if children.is_empty() { "leaf" } else { "f" }.into(),
                class,
                children: children.to_vec(),
                cost: cost as f64,
            });
        });
        graph.write(path, false)
    }

    /// Calls `add(class, cost, children)` for each node, and returns the roots.
    fn build(self, size: usize, add: &mut dyn FnMut(usize, usize, &[usize])) -> Vec<usize> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut below = |end: usize| rng.u32(..end as u32) as usize;
        match self {
            Self::Chain | Self::DearLeaves => {
                add(0, 1, &[]);
                for class in 1..size {
                    add(class, 1, &[class - 1]);
                    if matches!(self, Self::DearLeaves) {
                        add(class, 10 * class, &[]);
                    }
                }
                vec![size - 1]
            }
            Self::WideClass => {
                const LEAVES: usize = 1000;
                (0..LEAVES).for_each(|leaf| add(leaf, 1 + below(1000), &[]));
                for _ in 0..size {
                    add(LEAVES, 1 + below(1000), &[below(LEAVES), below(LEAVES)]);
                }
                vec![LEAVES]
            }
            Self::WideNode | Self::ManyRoots => {
                // Each user picks one of two shared leaves, which no reduction decides.
                let leaves = size.div_ceil(4);
                (0..leaves).for_each(|leaf| add(leaf, 5 + below(5), &[]));
                let users: Vec<usize> = (leaves..leaves + size).collect();
                for &user in &users {
                    add(user, 1, &[below(leaves)]);
                    add(user, 2, &[below(leaves)]);
                }
                if matches!(self, Self::ManyRoots) {
                    return users;
                }
                add(leaves + size, 1, &users);
                vec![leaves + size]
            }
            Self::Cycle => {
                for class in 0..size {
                    add(class, 1, &[(class + 1) % size]);
                    add(class, 2, &[(class + size - 1) % size]);
                }
                add(0, 5, &[]);
                add(size / 3, 3, &[]);
                vec![size * 2 / 3]
            }
            Self::WideUnions => {
                let (leaves, sets, tops) = (size / 2, 100, size.div_ceil(80));
                (0..leaves).for_each(|leaf| add(leaf, 1 + below(9), &[]));
                for set in leaves..leaves + sets {
                    add(
                        set,
                        1,
                        &Vec::from_iter((0..=leaves / 30).map(|_| below(leaves))),
                    );
                }
                let roots: Vec<usize> = (leaves + sets..).take(tops).collect();
                for &root in roots.iter().flat_map(|root| [root; 40]) {
                    add(root, 1 + below(9), &[(); 4].map(|()| leaves + below(sets)));
                }
                roots
            }
            Self::RandomDag => {
                add(0, 1, &[]);
                for class in 1..size {
                    for _ in 0..3 {
                        // One near child makes the graph deep, and one far child makes it shared.
                        let near = class - 1 - below(class.min(20));
                        add(class, 1 + below(10), &[near, below(class)]);
                    }
                }
                vec![size - 1]
            }
        }
    }
}

//! Generated graphs of the shapes on which extractors tend to be quadratic.

use std::fmt;

use clap::ValueEnum;
use fastrand::Rng;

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
    /// Roots in a row, which can be built from either end at the same cost
    Path,
    /// Two roots with many free nodes each
    Fan,
    /// One node over every class of a chain of free steps
    NodeOverChain,
    /// One class with many nodes, each over a class that can use it in turn
    Hub,
    /// A chain whose last class has many nodes that lead back into it, with three alternatives
    BackEdges,
    /// One class with many users and many delays, under a delay limit
    Speeds,
    /// Classes of 450 nodes, which share a chain of 450 classes
    SharedChains,
    /// Two chains that can cross at every step, at the least delay
    Ladder,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

pub struct Node {
    pub class: usize,
    pub cost: usize,
    pub delay: usize,
    pub children: Vec<usize>,
}

/// A graph whose classes are numbered from 0, and what is asked of it.
#[derive(Default)]
pub struct Instance {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
    /// A value of `--max-delay`.
    pub max_delay: Option<String>,
    pub alternatives: usize,
}

impl Shape {
    pub fn build(self, size: usize) -> Instance {
        let mut graph = Instance::default();
        let rng = &mut Rng::with_seed(1);
        match self {
            Self::Chain => graph.chain(size),
            Self::DearLeaves => graph.dear_leaves(size),
            Self::WideClass => graph.wide_class(size, rng),
            Self::WideNode => graph.wide_node(size, rng),
            Self::ManyRoots => graph.many_roots(size, rng),
            Self::Cycle => graph.cycle(size),
            Self::RandomDag => graph.random_dag(size, rng),
            Self::WideUnions => graph.wide_unions(size, rng),
            Self::Path => graph.path(size),
            Self::Fan => graph.fan(size, rng),
            Self::NodeOverChain => graph.node_over_chain(size),
            Self::Hub => graph.hub(size, rng),
            Self::BackEdges => graph.back_edges(size),
            Self::Speeds => graph.speeds(size),
            Self::SharedChains => graph.shared_chains(size, rng),
            Self::Ladder => graph.ladder(size, rng),
        }
        graph
    }
}

/// The same on 32-bit and 64-bit machines.
fn below(rng: &mut Rng, end: usize) -> usize {
    rng.u32(..end as u32) as usize
}

impl Instance {
    fn add(&mut self, class: usize, cost: usize, children: &[usize]) {
        self.add_timed(class, cost, 1, children);
    }

    fn add_timed(&mut self, class: usize, cost: usize, delay: usize, children: &[usize]) {
        let children = children.to_vec();
        self.nodes.push(Node {
            class,
            cost,
            delay,
            children,
        });
    }

    fn chain(&mut self, size: usize) {
        self.add(0, 1, &[]);
        for class in 1..size {
            self.add(class, 1, &[class - 1]);
        }
        self.roots.push(size - 1);
    }

    fn dear_leaves(&mut self, size: usize) {
        self.chain(size);
        for class in 1..size {
            self.add(class, 10 * class, &[]);
        }
    }

    fn wide_class(&mut self, size: usize, rng: &mut Rng) {
        const LEAVES: usize = 1000;
        for leaf in 0..LEAVES {
            self.add(leaf, 1 + below(rng, 1000), &[]);
        }
        for _ in 0..size {
            let cost = 1 + below(rng, 1000);
            self.add(LEAVES, cost, &[below(rng, LEAVES), below(rng, LEAVES)]);
        }
        self.roots.push(LEAVES);
    }

    /// Each root picks one of two shared leaves, which no reduction decides.
    fn many_roots(&mut self, size: usize, rng: &mut Rng) {
        let leaves = size.div_ceil(4);
        for leaf in 0..leaves {
            self.add(leaf, 5 + below(rng, 5), &[]);
        }
        for root in leaves..leaves + size {
            self.add(root, 1, &[below(rng, leaves)]);
            self.add(root, 2, &[below(rng, leaves)]);
            self.roots.push(root);
        }
    }

    fn wide_node(&mut self, size: usize, rng: &mut Rng) {
        self.many_roots(size, rng);
        let top = self.roots[size - 1] + 1;
        let children = std::mem::replace(&mut self.roots, vec![top]);
        self.add(top, 1, &children);
    }

    fn cycle(&mut self, size: usize) {
        for class in 0..size {
            self.add(class, 1, &[(class + 1) % size]);
            self.add(class, 2, &[(class + size - 1) % size]);
        }
        self.add(0, 5, &[]);
        self.add(size / 3, 3, &[]);
        self.roots.push(size * 2 / 3);
    }

    fn random_dag(&mut self, size: usize, rng: &mut Rng) {
        self.add(0, 1, &[]);
        for class in 1..size {
            for _ in 0..3 {
                // One near child makes the graph deep, and one far child makes it shared.
                let near = class - 1 - below(rng, class.min(20));
                self.add(class, 1 + below(rng, 10), &[near, below(rng, class)]);
            }
        }
        self.roots.push(size - 1);
    }

    fn wide_unions(&mut self, size: usize, rng: &mut Rng) {
        let (leaves, sets, tops) = (size / 2, 100, size.div_ceil(80));
        for leaf in 0..leaves {
            self.add(leaf, 1 + below(rng, 9), &[]);
        }
        for set in leaves..leaves + sets {
            let members = Vec::from_iter((0..=leaves / 30).map(|_| below(rng, leaves)));
            self.add(set, 1, &members);
        }
        for root in (leaves + sets..).take(tops) {
            for _ in 0..40 {
                let cost = 1 + below(rng, 9);
                self.add(root, cost, &[(); 4].map(|()| leaves + below(rng, sets)));
            }
            self.roots.push(root);
        }
    }

    fn path(&mut self, size: usize) {
        for class in 1..size {
            self.add(class, 1, &[class - 1]);
            self.add(class - 1, 1, &[class]);
        }
        self.add(0, 1, &[size]);
        self.add(size - 1, 1, &[size + 1]);
        self.roots.extend(0..size);
        // The vertex cover of a clique, which the bound cannot close, keeps the run going.
        let mut edge = size + 5;
        for vertex in size..size + 5 {
            self.add(vertex, 1, &[]);
            for other in size..vertex {
                self.add(edge, 0, &[vertex]);
                self.add(edge, 0, &[other]);
                self.roots.push(edge);
                edge += 1;
            }
        }
    }

    fn fan(&mut self, size: usize, rng: &mut Rng) {
        let leaf = |at: usize| size + at % size;
        self.roots = vec![2 * size, 2 * size + 1];
        for class in 0..size {
            self.add(2 * size, 0, &[class]);
            self.add(2 * size + 1, 0, &[class, (class + 1) % size]);
            self.add(class, 0, &[leaf(class)]);
            self.add(class, 0, &[leaf(class + 7)]);
            self.add(leaf(class), 50 + below(rng, 11), &[]);
        }
    }

    fn node_over_chain(&mut self, size: usize) {
        let (top, side) = (size, size + 1);
        self.add(0, 5, &[]);
        for leaf in [size + 2, size + 3] {
            self.add(leaf, 3, &[]);
            self.add(0, 1, &[leaf]);
            self.add(top, 7, &[leaf]);
            self.add(side, 0, &[leaf]);
        }
        for class in 1..size {
            self.add(class, 0, &[class - 1]);
            self.add(class, 9, &[]);
        }
        self.add(top, 1, &Vec::from_iter(0..size));
        self.roots = vec![top, side];
    }

    fn hub(&mut self, size: usize, rng: &mut Rng) {
        let hub = 2 * size;
        for root in 0..size {
            self.add(hub, 1 + below(rng, 9), &[root]);
            self.add(root, 1, &[hub]);
            self.add(root, 0, &[size + root]);
            self.add(root, 0, &[size + (root + 1) % size]);
            self.add(size + root, 1 + below(rng, 3), &[]);
        }
        self.roots.extend(0..size);
    }

    /// It has just two terms.
    fn back_edges(&mut self, size: usize) {
        for class in 0..size {
            self.add(class, 1, &[class + 1]);
            self.add(size, 1, &[class]);
        }
        self.add(size, 1, &[]);
        self.add(size, 2, &[]);
        self.roots.push(0);
        self.alternatives = 3;
    }

    fn speeds(&mut self, size: usize) {
        let (hub, idle) = (2 * size, 2 * size + 1);
        for root in 0..size {
            self.add_timed(hub, size - root, root + 1, &[]);
            self.add_timed(root, 1, 2 + root % 5, &[hub]);
            self.add(root, 0, &[size + root]);
            self.add(root, 0, &[size + (root + 1) % size]);
            self.add(size + root, 4 + root % 3, &[]);
        }
        self.add_timed(idle, 0, 0, &[hub]);
        self.add(idle, 5 * size, &[]);
        self.roots.extend((0..size).chain([idle]));
        self.max_delay = Some(size.to_string());
    }

    fn shared_chains(&mut self, size: usize, rng: &mut Rng) {
        const LENGTH: usize = 450;
        for group in 0..size.div_ceil(2000) {
            let chain = group * (2 * LENGTH + 2);
            let leaf = |at: usize| chain + LENGTH + at % LENGTH;
            let (top, side) = (chain + 2 * LENGTH, chain + 2 * LENGTH + 1);
            for at in 0..LENGTH {
                let next = (at + 1 < LENGTH).then_some(chain + at + 1);
                self.add(chain + at, 1, next.as_slice());
                self.add(leaf(at), 5 + below(rng, 5), &[]);
                self.add(top, 0, &[chain, leaf(at)]);
                self.add(side, below(rng, 4), &[leaf(at), leaf(at + 1)]);
            }
            self.roots.extend([top, side]);
        }
    }

    fn ladder(&mut self, size: usize, rng: &mut Rng) {
        for class in 0..2 * size {
            let left = class / 2 * 2 + 2;
            for child in [left, left + 1] {
                self.add_timed(class, 1 + below(rng, 9), 1 + below(rng, 9), &[child]);
            }
            self.add_timed(class, 0, 1 + below(rng, 9), &[left, left + 1]);
        }
        self.add(2 * size, 1, &[]);
        self.add(2 * size + 1, 1, &[]);
        self.roots.push(0);
        self.max_delay = Some("min".into());
    }
}

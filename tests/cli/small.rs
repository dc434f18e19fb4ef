//! E-graphs that are small enough for enumeration to give the optimum.

use crate::util;

/// For each class, its nodes' costs and children. Class 0 is the root.
#[derive(Clone)]
pub struct Small(Vec<Vec<(f64, Vec<usize>)>>);

impl Small {
    /// A cyclic graph with sharing, most of which the reductions leave. Costs are from `lowest` up.
    pub fn random(seed: u64, lowest: i32) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let classes = random.usize(7..11);
        let mut graph = vec![vec![(1.0, vec![1, 2, 3])]];
        for _ in 1..classes {
            let mut nodes = vec![(f64::from(random.i32(12..30)), vec![])];
            for _ in 0..2 {
                let children = (0..random.u32(1..3))
                    .map(|_| random.usize(1..classes))
                    .collect();
                nodes.push((f64::from(random.i32(lowest..6)), children));
            }
            graph.push(nodes);
        }
        Self(graph)
    }

    pub fn with_costs(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.0
            .iter_mut()
            .flatten()
            .for_each(|(cost, _)| *cost = change(*cost));
        self
    }

    pub fn json(&self) -> String {
        let classes = self.0.iter().cloned().enumerate();
        util::graph(classes.flat_map(|(class, nodes)| {
            nodes
                .into_iter()
                .map(move |(cost, children)| (class, cost, children))
        }))
    }

    pub fn optimum(&self) -> f64 {
        self.cheapest(&mut vec![None; self.0.len()])
    }

    /// Tries each node in the first class that is needed and has no choice yet.
    fn cheapest(&self, choices: &mut [Option<usize>]) -> f64 {
        let chosen = |class: usize| Some(&self.0[class][choices[class]?]);
        let nodes = || (0..self.0.len()).filter_map(chosen);
        let mut needed = nodes().flat_map(|(_, children)| children).chain(&[0]);
        let Some(&open) = needed.find(|&&class| choices[class].is_none()) else {
            let mut built = vec![false; self.0.len()];
            for class in (0..built.len()).cycle().take(built.len().pow(2)) {
                built[class] = chosen(class).is_some_and(|node| node.1.iter().all(|&c| built[c]));
            }
            return if built[0] {
                nodes().map(|node| node.0).sum()
            } else {
                f64::INFINITY
            };
        };
        let mut least = f64::INFINITY;
        for node in 0..self.0[open].len() {
            choices[open] = Some(node);
            least = least.min(self.cheapest(choices));
        }
        choices[open] = None;
        least
    }
}

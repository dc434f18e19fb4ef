//! One round of the ascent, shared out by region.
//!
//! A region takes the rows that lie wholly inside it, so no two regions touch one node. The rows
//! that cross a border get a few sweeps first, and another round has other borders.

use super::ascent::{self, Standing, Stretch};
use super::budgets::BudgetRow;
use super::rows::Rows;
use super::scaling::Scaling;
use super::zone::Edges;
use crate::constraints::delay::Deadlines;
use crate::engine::partition::Partition;
use crate::graph::{ClassId, Graph, NodeId, Parents, Threads};
use crate::meters::Stop;
use crate::tuning::bound::{MOST_CROSSING, SWEEPS};

pub(crate) struct Plan<'a> {
    pub(super) graph: &'a Graph,
    pub(super) parents: &'a Parents,
    pub(super) rows: &'a Rows,
    pub(super) budgets: Vec<BudgetRow>,
    /// Regions do without them.
    pub(super) deadlines: Option<Deadlines>,
    pub(super) stretch: Stretch,
    /// `None` for a graph that is one region.
    pub(super) split: Option<Split<'a>>,
}

pub(super) struct Split<'a> {
    partition: &'a Partition,
    /// For each region, the places of its rows.
    inside: Vec<Vec<u32>>,
    /// Each node's number in its region.
    numbers: Vec<NodeId>,
    /// The costs, less what the crossing rows pay.
    costs: Vec<f64>,
    pub crossing: Rows,
}

/// What became of a region's rows.
pub(crate) struct Ascended {
    pub(super) rows: Rows,
    pub(super) standing: Standing,
    pub(super) prices: Vec<f64>,
    pub work: usize,
}

impl<'a> Split<'a> {
    /// `None` if too many rows cross the borders.
    pub fn new(
        graph: &Graph,
        rows: &Rows,
        partition: &'a Partition,
        (temperature, full_share): (f64, f64),
    ) -> Option<Self> {
        let (mut numbers, mut homes) = (
            vec![NodeId(0); graph.node_count()],
            vec![0; graph.node_count()],
        );
        for region in 0..partition.len() {
            let nodes = partition
                .classes(region)
                .iter()
                .flat_map(|&class| graph.nodes_of(class));
            for (node, number) in nodes.zip(0..) {
                (numbers[node], homes[node]) = (NodeId(number), region as u32);
            }
        }
        let (mut inside, mut crossing) = (vec![Vec::new(); partition.len()], Rows::default());
        let mut others = graph.costs.clone();
        for (at, (row, multiplier)) in rows.iter().enumerate() {
            let mut regions = row.nodes().map(|node| homes[node]);
            match regions
                .next()
                .filter(|&home| regions.all(|other| other == home))
            {
                Some(home) => {
                    inside[home as usize].push(at as u32);
                    row.charge(multiplier, &mut others);
                }
                None => crossing.copy(rows, at, |node| node),
            }
        }
        if crossing.terms() as f64 > MOST_CROSSING * rows.terms() as f64 {
            return None;
        }
        let mut lp = Scaling::new(others, crossing, full_share);
        lp.refresh(temperature);
        (0..SWEEPS).for_each(|_| lp.sweep());
        lp.forget(SWEEPS as u8);
        let mut costs = graph.costs.clone();
        lp.rows.charge(&mut costs);
        Some(Self {
            partition,
            inside,
            numbers,
            costs,
            crossing: lp.rows,
        })
    }
}

impl Plan<'_> {
    pub fn regions(&self) -> usize {
        self.split.as_ref().map_or(1, |split| split.partition.len())
    }

    /// Only a graph that is one region has a use for `threads`.
    pub fn run(&self, region: usize, threads: Threads, stop: Stop) -> Ascended {
        let whole = self.graph;
        let Some(split) = &self.split else {
            let mut lp = Scaling::new(
                whole.costs.clone(),
                self.rows.clone(),
                self.stretch.full_share,
            );
            lp.budgets.clone_from(&self.budgets);
            let edges = Edges {
                graph: whole,
                parents: self.parents,
                deadlines: self.deadlines.as_ref(),
            };
            let standing = ascent::ascend(edges, &mut lp, self.stretch, threads, stop);
            return Ascended {
                rows: lp.rows,
                standing,
                prices: lp.budgets.iter().map(|budget| budget.price).collect(),
                work: lp.work,
            };
        };

        // Without the edges that leave the region there are only more extractions, so its rows hold.
        let (partition, classes) = (split.partition, split.partition.classes(region));
        let local = |&class: &ClassId| partition.number_in(region, class);
        let (mut graph, mut origin) = (Graph::with_capacity(classes.len(), 0, 0), Vec::new());
        for &class in classes {
            for node in whole.nodes_of(class) {
                graph.push_node(
                    split.costs[node],
                    whole.children(node).iter().filter_map(local),
                );
                origin.push(node);
            }
            graph.close_class();
        }
        let parents = Parents::new(&graph);
        let mut rows = Rows::default();
        for &at in &split.inside[region] {
            rows.copy(self.rows, at as usize, |node| split.numbers[node]);
        }
        let share = graph.node_count() as f64 / whole.node_count() as f64;
        let stretch = Stretch {
            work: (self.stretch.work as f64 * share) as usize + 1,
            seed: self.stretch.seed.wrapping_add(region as u64),
            lanes: 1,
            ..self.stretch
        };
        let mut lp = Scaling::new(graph.costs.clone(), rows, stretch.full_share);
        let edges = Edges {
            graph: &graph,
            parents: &parents,
            deadlines: None,
        };
        let standing = ascent::ascend(edges, &mut lp, stretch, Threads::ONE, stop);
        lp.rows.rename(|node| origin[node]);
        if region == 0 {
            lp.rows.append(split.crossing.clone());
        }
        Ascended {
            rows: lp.rows,
            standing,
            prices: Vec::new(),
            work: lp.work,
        }
    }
}

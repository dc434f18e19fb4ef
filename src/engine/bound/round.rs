//! One round of the ascent, shared out by region.
//!
//! A region takes the rows that lie wholly inside it, so no two regions touch one node. The rows
//! that cross a border get a few sweeps first, and another round has other borders.

use super::ascent::{self, Stretch};
use super::rows::Rows;
use super::scaling::Scaling;
use super::zone::Edges;
use crate::constraints::delay::Deadlines;
use crate::engine::partition::Partition;
use crate::graph::{ClassId, Graph, NodeId, Parents, Stop, Threads};

const CROSSING_SWEEPS: usize = 2;

/// Where a larger share of the terms is in crossing rows, the landmarks that matter are wider than
/// a region, and one thread on the whole graph does better than many on regions.
const MOST_CROSSING: f64 = 0.15;

pub(crate) struct Round<'a> {
    pub(super) graph: &'a Graph,
    pub(super) parents: &'a Parents,
    pub(super) rows: &'a Rows,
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
    pub(super) position: f64,
    pub work: usize,
}

/// A round's results, in the form that outlives it.
pub(crate) struct Outcome {
    pub(super) rows: Rows,
    pub(super) position: f64,
    pub(super) was_whole: bool,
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
        (0..CROSSING_SWEEPS).for_each(|_| lp.sweep());
        lp.forget(CROSSING_SWEEPS as u8);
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

impl Round<'_> {
    /// Puts the results of all the regions together.
    pub fn conclude(self, regions: Vec<Ascended>) -> Outcome {
        let positions = regions.iter().map(|region| region.position);
        let position = positions.fold(1.0, f64::min);
        let was_whole = self.split.is_none();
        let mut rows = self.split.map(|split| split.crossing).unwrap_or_default();
        regions
            .into_iter()
            .for_each(|region| rows.append(region.rows));
        Outcome {
            rows,
            position,
            was_whole,
        }
    }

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
            let edges = Edges {
                graph: whole,
                parents: self.parents,
                deadlines: self.deadlines.as_ref(),
            };
            let position = ascent::ascend(edges, &mut lp, self.stretch, threads, stop);
            return Ascended {
                rows: lp.rows,
                position,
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
        let position = ascent::ascend(edges, &mut lp, stretch, Threads::ONE, stop);
        lp.rows.rename(|node| origin[node]);
        Ascended {
            rows: lp.rows,
            position,
            work: lp.work,
        }
    }
}

//! Cuts a large graph into regions that threads can work on apart, and that fit in the cache.

use fastrand::Rng;

use super::view::View;
use crate::graph::ClassId;

/// The size of a region. The property tests need regions in graphs that a solver can prove.
const REGION_NODES: usize = if cfg!(test) { 40 } else { 100_000 };

/// A class with more users than this says nothing about which of them are close.
const HUB_USERS: usize = 64;

/// An SCC of up to this many classes stays in one region.
const SMALL_COMPONENT: usize = 64;

/// With a smaller share of the edges inside regions, as in a random graph, they are of no use.
const LEAST_INSIDE: f64 = 0.55;

const UNPLACED: u32 = u32::MAX;

pub(crate) struct Partition {
    /// Region by region.
    classes: Vec<ClassId>,
    first: Vec<u32>,
    /// Each class's place in `classes`.
    places: Vec<u32>,
}

impl Partition {
    /// Of the usual size.
    pub fn count(nodes: usize) -> usize {
        nodes / REGION_NODES
    }

    pub fn is_needed(nodes: usize) -> bool {
        Self::count(nodes) >= 2
    }

    /// Cuts the classes into ranges, from a random one on. They are numbered depth first, so a
    /// range hangs together. They have `scale` times the usual size. `None` if the graph has no
    /// regions to speak of.
    pub fn new(
        View {
            graph,
            parents,
            components,
            ..
        }: View,
        scale: f64,
        seed: u64,
    ) -> Option<Self> {
        let count = (Self::count(graph.node_count()) as f64 / scale)
            .ceil()
            .max(2.0) as usize;
        let size = graph.node_count().div_ceil(count);
        let mut this = Self {
            classes: Vec::with_capacity(graph.class_count()),
            first: vec![0],
            places: vec![UNPLACED; graph.class_count()],
        };
        let classes = graph.class_count() as u32;
        let start = Rng::with_seed(seed).u32(..classes);
        let mut nodes = 0;
        for next in (start..classes).chain(0..start).map(ClassId) {
            if this.places[next] != UNPLACED {
                continue;
            }
            let members = Some(components.members(next)).filter(|all| all.len() <= SMALL_COMPONENT);
            for &class in members.unwrap_or(&[next]) {
                this.places[class] = this.classes.len() as u32;
                this.classes.push(class);
                nodes += graph.nodes_of(class).len();
            }
            if nodes >= size {
                nodes = 0;
                this.first.push(this.classes.len() as u32);
            }
        }
        if nodes > 0 {
            this.first.push(this.classes.len() as u32);
        }
        let (mut inside, mut all) = (0, 0);
        for region in 0..this.len() {
            let children = this
                .classes(region)
                .iter()
                .flat_map(|&class| graph.successors(class));
            for &child in children.filter(|&&child| parents.count(child) <= HUB_USERS) {
                inside += usize::from(this.number_in(region, child).is_some());
                all += 1;
            }
        }
        (inside as f64 > LEAST_INSIDE * all as f64).then_some(this)
    }

    pub fn len(&self) -> usize {
        self.first.len() - 1
    }

    pub fn classes(&self, region: usize) -> &[ClassId] {
        &self.classes[self.first[region] as usize..self.first[region + 1] as usize]
    }

    /// The class's place among the region's, if it is one of them.
    #[inline]
    pub fn number_in(&self, region: usize, class: ClassId) -> Option<ClassId> {
        let number = self.places[class].wrapping_sub(self.first[region]);
        (number < self.first[region + 1] - self.first[region]).then_some(ClassId(number))
    }
}

//! Cuts a large graph into regions that threads can work on apart, and that fit in the cache.

use fastrand::Rng;

use super::view::View;
use crate::graph::ClassId;
use crate::tuning::search::LEAST_INSIDE;
use crate::tuning::work::LONG_LIST;

const UNPLACED: u32 = u32::MAX;

pub(crate) struct Partition {
    /// Region by region.
    classes: Vec<ClassId>,
    first: Vec<u32>,
    /// Each class's place in `classes`.
    places: Vec<u32>,
}

impl Partition {
    /// Cuts the classes into ranges, from a random one on. They are numbered depth first, so a
    /// range hangs together. There are about `count`. `None` if the graph has no regions to speak of.
    pub fn new(
        View {
            graph,
            parents,
            components,
            ..
        }: View,
        count: usize,
        seed: u64,
    ) -> Option<Self> {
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
            // A small SCC stays in one region.
            let members = Some(components.members(next)).filter(|all| all.len() <= LONG_LIST);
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
            // A class with many users says nothing about which of them are close.
            for &child in children.filter(|&&child| parents.count(child) <= LONG_LIST) {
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

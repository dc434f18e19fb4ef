//! A model under construction, with its start, and the parts that both formulations share.

pub(crate) mod digits;

use eboost_formats::{Column, Rows, Sense};

use crate::graph::{ClassId, Graph, NodeId, Parents};

/// What says whether a class is active.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Activity {
    Always,
    Column(u32),
}

impl Activity {
    /// Adds the row `sum(columns) <sense> activity`.
    #[inline]
    pub fn compare(self, rows: &mut Rows, columns: impl IntoIterator<Item = u32>, sense: Sense) {
        let terms = columns.into_iter().map(|column| (column, 1));
        match self {
            Self::Always => rows.push(terms, sense, 1),
            Self::Column(own) => rows.push(terms.chain([(own, -1)]), sense, 0),
        }
    }

    pub fn value(self, point: &[f64]) -> f64 {
        match self {
            Self::Always => 1.0,
            Self::Column(column) => point[column as usize],
        }
    }
}

pub(crate) struct ModelBuilder<'a> {
    pub graph: &'a Graph,
    pub columns: Vec<Column>,
    pub start: Vec<f64>,
    pub rows: Rows,
    /// For each class. The formulation fills it.
    pub activity: Vec<Activity>,
    pub incumbent: &'a [NodeId],
    /// Whether constraints should round their numbers where that makes the model faster.
    pub is_coarse: bool,
}

impl<'a> ModelBuilder<'a> {
    /// Begins with the `s` columns. In `incumbent`, children come before their parents.
    pub fn new(graph: &'a Graph, costs: &[f64], incumbent: &'a [NodeId]) -> Self {
        let capacity = 2 * (graph.node_count() + graph.class_count());
        let mut start = Vec::with_capacity(capacity);
        start.resize(costs.len(), 0.0);
        incumbent.iter().for_each(|&node| start[node] = 1.0);
        let mut columns = Vec::with_capacity(capacity);
        columns.extend(costs.iter().map(|&cost| Column::binary('s', cost)));
        // What the classic model needs. Memory that the tight one leaves untouched costs nothing.
        let (nodes, edges) = (graph.node_count(), graph.edge_count());
        let rows = Rows::with_capacity(2 * (nodes + edges), 4 * nodes + 5 * edges);
        Self {
            graph,
            columns,
            start,
            rows,
            activity: Vec::with_capacity(graph.class_count()),
            incumbent,
            is_coarse: false,
        }
    }

    #[inline]
    pub fn add_column(&mut self, column: Column, start: f64) -> u32 {
        self.columns.push(column);
        self.start.push(start);
        self.columns.len() as u32 - 1
    }

    /// The sum of these `(column, coefficient)` terms at the start.
    pub fn value_at_start(&self, terms: &[(u32, i32)]) -> f64 {
        let value =
            |&(column, factor): &(u32, i32)| self.start[column as usize] * f64::from(factor);
        terms.iter().map(value).sum()
    }

    pub fn fix(&mut self, column: u32, value: u32) {
        self.columns[column as usize] = self.columns[column as usize].fixed(value);
    }

    /// Adds an `a` column, with the row that makes it the sum of the class's nodes.
    pub fn add_activity(&mut self, class: ClassId) -> u32 {
        let nodes = self.graph.nodes_of(class);
        let active = nodes.fold(0.0, |sum, node| sum + self.start[node]);
        let column = self.add_column(Column::binary('a', 0.0), active);
        let nodes = self.graph.node_range(class);
        Activity::Column(column).compare(&mut self.rows, nodes, Sense::Equal);
        column
    }

    /// Each class's height in the incumbent, along the edges that are `ordered` by levels.
    pub fn heights(&self, ordered: impl Fn(ClassId, ClassId) -> bool) -> Vec<u32> {
        let mut heights = vec![0; self.graph.class_count()];
        for &node in self.incumbent {
            let class = self.graph.class_of(node);
            let children = self.graph.children(node).iter();
            let below = children.filter(|&&child| ordered(class, child));
            heights[class] = below.map(|&child| heights[child] + 1).max().unwrap_or(0);
        }
        heights
    }

    /// Without these rows a solver would collect negative costs from classes that nothing uses.
    pub fn forbid_unused_classes(&mut self) {
        let (parents, roots) = (Parents::new(self.graph), self.graph.root_mask());
        for class in self.graph.classes().filter(|&class| !roots[class]) {
            let users = parents.of(class).iter().map(|node| node.0);
            self.activity[class].compare(&mut self.rows, users, Sense::AtLeast);
        }
    }
}

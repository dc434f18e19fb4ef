//! An e-graph as its author wrote it: the flat graph, and the strings that name its parts.

use std::fmt;
use std::sync::OnceLock;

use crate::graph::{ClassId, Graph, NodeId};
use crate::input::delays::{Delay, GivenDelays};
use crate::input::egglog::Program;
use crate::input::ids::Ids;
use crate::input::keys::GivenKeys;
use crate::input::names::{self, Names};
use crate::input::scopes::GivenScopes;
use crate::input::uses::GivenUses;
use crate::message::message;
use crate::{Error, Message, Name};

/// The op that egglog gives to the rows that it leaves out of an export.
const PLACEHOLDER: &str = "[...]";

/// An e-graph to extract from: read from JSON, or made with a [`Builder`](crate::Builder).
///
/// The order in which nodes were written or added has no effect on any result.
///
/// ```
/// let json = r#"{"nodes": {"x": {"op": "x", "eclass": "X"}}, "root_eclasses": ["X"]}"#;
/// let egraph = eboost::EGraph::from_reader(json.as_bytes())?;
/// assert_eq!((egraph.class_count(), egraph.node_count()), (1, 1));
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone)]
pub struct EGraph {
    /// Classes, and the nodes of each, are in the canonical order of their ids. It has the
    /// declared roots if they all exist, and else none.
    pub(crate) graph: Graph,
    /// Set if the e-graph was given no ids. Its `ids` are then made from these on first use.
    pub(crate) numbers: Option<Numbers>,
    /// The roots are as declared: they may repeat, or name no class.
    pub(crate) ids: OnceLock<Ids>,
    /// For each node, its place in the input, which orders written node ids and the next five
    /// tables. Empty if that is the node's own number. Those tables may end early.
    pub(crate) places: Vec<u32>,
    pub(crate) ops: Names,
    pub(crate) subsumed: Vec<bool>,
    pub(crate) delays: GivenDelays,
    pub(crate) uses: GivenUses,
    pub(crate) scopes: GivenScopes,
    pub(crate) keys: GivenKeys,
    /// For each class of an e-graph from egglog. Empty for any other.
    pub(crate) sorts: Vec<Option<Sort>>,
    /// The program that egglog exported this e-graph from, if it was found.
    pub(crate) program: Option<Program>,
    pub(crate) types: Labels,
    /// Each is a comma-separated list.
    pub(crate) lets: Labels,
    /// What messages call this graph: usually its file.
    pub(crate) source: String,
}

/// The sort of a class in egglog.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sort {
    /// The same for all classes of the sort.
    pub number: u32,
    /// Whether its classes are base values, such as numbers.
    pub is_base: bool,
}

/// What stands for the ids of an e-graph from egg or from keys.
#[derive(Clone)]
pub(crate) struct Numbers {
    /// The number of each class, ascending.
    pub classes: Vec<u32>,
    /// The numbers of the roots, as they were declared.
    pub roots: Vec<u32>,
}

impl Numbers {
    #[inline]
    pub fn find(&self, number: u32) -> Option<ClassId> {
        if self.classes.get(number as usize) == Some(&number) {
            return Some(ClassId(number));
        }
        Some(ClassId(self.classes.binary_search(&number).ok()? as u32))
    }
}

/// Text attached to some classes, sorted by class.
#[derive(Clone, Default)]
pub(crate) struct Labels {
    pub classes: Vec<ClassId>,
    pub texts: Names,
}

impl EGraph {
    pub(crate) fn written(graph: Graph, ids: Ids, ops: Names, source: &str) -> Self {
        let roots = ids.roots.iter().map(|id| ids.classes.find_sorted(id));
        let roots = roots.map(|class| Some(ClassId(class? as u32)));
        let egraph = Self::new(graph, roots, ops, source);
        Self {
            ids: ids.into(),
            ..egraph
        }
    }

    pub(crate) fn numbered(graph: Graph, numbers: Numbers, ops: Names, source: &str) -> Self {
        let roots = numbers.roots.iter().map(|&root| numbers.find(root));
        let egraph = Self::new(graph, roots, ops, source);
        Self {
            numbers: Some(numbers),
            ..egraph
        }
    }

    fn new(
        mut graph: Graph,
        roots: impl Iterator<Item = Option<ClassId>>,
        ops: Names,
        source: &str,
    ) -> Self {
        graph.roots = roots.collect::<Option<_>>().unwrap_or_default();
        if graph.roots.len() > 1 {
            let mut seen = vec![false; graph.class_count()];
            (graph.roots).retain(|&root| !std::mem::replace(&mut seen[root], true));
        }
        Self {
            graph,
            numbers: None,
            ids: OnceLock::new(),
            places: Vec::new(),
            ops,
            subsumed: Vec::new(),
            delays: GivenDelays::default(),
            uses: GivenUses::default(),
            scopes: GivenScopes::default(),
            keys: GivenKeys::default(),
            sorts: Vec::new(),
            program: None,
            types: Labels::default(),
            lets: Labels::default(),
            source: source.to_owned(),
        }
    }

    /// The number of e-classes.
    pub fn class_count(&self) -> usize {
        self.graph.class_count()
    }

    /// The number of e-nodes, including those that may not be chosen.
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    pub(crate) fn ids(&self) -> &Ids {
        self.ids.get_or_init(|| {
            let numbers = self.numbers.as_ref().expect("ids are written or numbered");
            let indices = |class| 0..self.graph.nodes_of(class).len() as u32;
            let classes = self.graph.classes();
            let classes = classes.map(|class| (numbers.classes[class], indices(class)));
            Ids::spell(classes, &numbers.roots)
        })
    }

    #[inline]
    pub(crate) fn place(&self, node: NodeId) -> usize {
        *self.places.get(node.index()).unwrap_or(&node.0) as usize
    }

    /// The roots as they were written. They may repeat, or name no class.
    pub(crate) fn declared_roots(&self) -> &Names {
        &self.ids().roots
    }

    pub(crate) fn class_name(&self, class: ClassId) -> &str {
        self.ids().classes.get(class.index())
    }

    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        let place = match self.numbers {
            Some(_) => node.index(),
            None => self.place(node),
        };
        self.ids().nodes.get(place)
    }

    /// The written ids of some nodes, of their classes, and of some roots.
    pub(crate) fn ids_of(&self, choices: &[NodeId], roots: &[ClassId]) -> Ids {
        let Ids { classes, nodes, .. } = self.ids();
        let class_of = |&node: &NodeId| self.graph.class_of(node).index();
        Ids {
            classes: classes.pick(choices.iter().map(class_of)),
            nodes: nodes.pick(choices.iter().map(|&node| self.place(node))),
            roots: classes.pick(roots.iter().map(|root| root.index())),
        }
    }

    pub(crate) fn op(&self, node: NodeId) -> &str {
        let place = Some(self.place(node)).filter(|&place| place < self.ops.len());
        place.map_or("", |place| self.ops.get(place))
    }

    pub(crate) fn is_subsumed(&self, node: NodeId) -> bool {
        self.subsumed.get(self.place(node)) == Some(&true)
    }

    /// Whether any node was given a delay.
    pub(crate) fn has_delays(&self) -> bool {
        !self.delays.is_empty()
    }

    /// A node's own delay, which may be infinite. A faulty one is an error only once it is needed.
    pub(crate) fn delay(&self, node: NodeId) -> Result<Delay<'_>, Error> {
        let is_faulty = |delay: &&f64| delay.is_nan() || **delay < 0.0;
        let fault = match self.delays.get(self.place(node)) {
            Ok(delay) => match delay.numbers().iter().find(is_faulty) {
                None => return Ok(delay),
                Some(&delay) if delay < 0.0 => {
                    format!("the delay {delay}; a delay must be at least 0")
                }
                Some(_) => {
                    "a delay that is not a number; write a number under the key \"delay\"".into()
                }
            },
            Err(length) => {
                let children = self.graph.children(node).len();
                format!(
                    "a list of delays of length {length}, but a list of children of length {children}; give one delay for each child, or a single number"
                )
            }
        };
        Err(self.fault_of(node, &format!("has {fault}")))
    }

    /// An error in the e-graph as a whole.
    pub(crate) fn fault(&self, message: impl Into<Message>) -> Error {
        Error::input(&self.source, message)
    }

    /// An error in one node. `fault` goes on from the node's name.
    pub(crate) fn fault_of(&self, node: NodeId, fault: &str) -> Error {
        self.fault(message!(
            "node {} {fault}",
            Name::node(self.node_name(node))
        ))
    }

    /// Whether the node stands for rows that egglog deleted or left out.
    pub(crate) fn is_placeholder(&self, node: NodeId) -> bool {
        self.graph.children(node).is_empty() && self.op(node) == PLACEHOLDER
    }

    pub(crate) fn placeholder_count(&self) -> usize {
        if !self.ops.may_contain(PLACEHOLDER) {
            return 0;
        }
        let nodes = self.graph.nodes();
        nodes.filter(|&node| self.is_placeholder(node)).count()
    }

    pub(crate) fn class_type(&self, class: ClassId) -> Option<&str> {
        let at = self.types.classes.partition_point(|&other| other < class);
        (self.types.classes.get(at) == Some(&class)).then(|| self.types.texts.get(at))
    }

    /// The names of egglog's globals, in class order.
    pub(crate) fn let_names(&self) -> impl Iterator<Item = (ClassId, &str)> {
        let lists = self.lets.classes.iter().zip(self.lets.texts.iter());
        lists
            .flat_map(|(&class, list)| list.split(',').map(move |name| (class, name.trim())))
            .filter(|(_, name)| !name.is_empty())
    }

    pub(crate) fn find_class(&self, name: &str) -> Option<ClassId> {
        Some(ClassId(self.ids().classes.find_sorted(name)? as u32))
    }

    pub(crate) fn find_node(&self, class: ClassId, name: &str) -> Option<NodeId> {
        let nodes = self.graph.node_range(class);
        let name_at = |node| self.node_name(NodeId(node as u32));
        let found = names::search(nodes.start as usize..nodes.end as usize, name_at, name)?;
        Some(NodeId(found as u32))
    }
}

impl fmt::Debug for EGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EGraph")
            .field("source", &self.source)
            .field("classes", &self.class_count())
            .field("nodes", &self.node_count())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::Delay::{self, Each, Same};
    use crate::{Builder, EGraph, KeyedBuilder};

    fn delays(egraph: &EGraph) -> Vec<Result<Delay<'_>, String>> {
        let delay = |node| egraph.delay(node).map_err(|error| error.to_string());
        egraph.graph.nodes().map(delay).collect()
    }

    fn read(fields: &str) -> EGraph {
        let json =
            format!(r#"{{"nodes": {{"b": {{"eclass": 1, {fields}}}, "a": {{"eclass": 0}}}}}}"#);
        EGraph::from_reader(json.as_bytes()).unwrap()
    }

    #[test]
    fn a_delay_is_kept_and_a_faulty_one_is_named_only_when_it_is_needed() {
        assert!(read(r#""cost": 1"#).delays.is_empty());
        for fields in [
            r#""delay": 2.5"#,
            r#""delay" : " 25e-1""#,
            r#""Delay": 7, "delay": 2.5"#,
        ] {
            assert_eq!(delays(&read(fields)), [Ok(Same(1.0)), Ok(Same(2.5))]);
        }
        let listed = read(r#""delay": [2, "0.5"], "children": ["a", "a"]"#);
        assert_eq!(delays(&listed)[1], Ok(Each(&[2.0, 0.5])));
        assert_eq!(delays(&read(r#""delay": []"#))[1], Ok(Same(0.0)));
        for (fields, words) in [
            (r#""delay": -1"#, "the delay -1"),
            (r#""delay": "slow""#, "a delay that is not a number"),
            (r#""delay": null"#, "a delay that is not a number"),
            (r#""delay": NaN"#, "a delay that is not a number"),
            (r#""delay": {"rise": [1]}"#, "a delay that is not a number"),
            (r#""delay": 1, "delay": 2"#, "a delay that is not a number"),
            (
                r#""delay": [1]"#,
                "a list of delays of length 1, but a list of children of length 0",
            ),
            (
                r#""delay": [], "children": ["a"]"#,
                "a list of delays of length 0",
            ),
            (
                r#""delay": [1, -2], "children": ["a", "a"]"#,
                "the delay -2",
            ),
            (
                r#""delay": [[1]], "children": ["a"]"#,
                "a delay that is not a number",
            ),
            (
                r#""delay": [null], "children": ["a"]"#,
                "a delay that is not a number",
            ),
            (r#""Delay": 1"#, "a delay that is not a number"),
        ] {
            let error = delays(&read(fields)).remove(1).unwrap_err();
            assert!(
                error.contains(&format!("node \"b\" has {words}")),
                "{error}"
            );
        }
    }

    #[test]
    fn the_builders_give_a_delay_to_the_node_added_last() {
        let (mut named, mut keyed) = (Builder::new(), KeyedBuilder::new());
        let lists = Vec::from_iter((0..20_000).map(|node| [f64::from(node), 0.5]));
        let delay = |node: u32| match node % 4096 {
            4095 => Same(f64::from(node)),
            7 => Each(&lists[node as usize]),
            _ => Same(1.0),
        };
        // Past the ends of batches, and not in the graph's order.
        for node in (0..20_000).step_by(2).chain((1..20_000).step_by(2)) {
            named.add_node(
                &node.to_string(),
                &(node / 2).to_string(),
                "",
                1.0,
                &["0", "0"],
            );
            keyed.add_node(node / 2, (), 1.0, [0, 0]);
            match delay(node) {
                Same(1.0) => {}
                Same(delay) => {
                    named.with_delay(delay);
                    keyed.with_delay(delay);
                }
                Each(delays) => {
                    named.with_child_delays(delays);
                    keyed.with_child_delays(delays);
                }
            }
        }
        let expected = Vec::from_iter((0..20_000).map(|node| Ok(delay(node))));
        assert!(delays(&named.build().unwrap()) == expected);
        assert!(delays(keyed.build().unwrap().egraph()) == expected);
        assert!(Builder::new().with_delay(1.0).clone().build().is_err());
        assert!(
            Builder::new()
                .with_child_delays(&[])
                .clone()
                .build()
                .is_err()
        );
    }
}

//! Runs eboost on the part of the copied classes that some roots can use.

use std::collections::BTreeSet;

use eboost::{Extraction, Keyed, KeyedBuilder, OpTable, Settings};
use egglog::EGraph;
use egglog::ast::FunctionSubtype;
use hashbrown::{HashMap, HashSet};

use crate::class::{Class, Node, NodeId};

/// [`eboost::extract`] or [`eboost::solve`].
pub(crate) type Method = fn(&eboost::EGraph, &Settings) -> Result<Extraction, eboost::Error>;

/// What a run must find a term for.
pub(crate) enum Root {
    /// The class at this place.
    Class(usize),
    /// One of these nodes. They form a new class, so the term may hold their own class again.
    OneOf(Vec<NodeId>),
}

/// The classes at the costs of some settings.
pub(crate) struct Problem<'a> {
    classes: &'a [Class],
    value_cost: f64,
    costs: &'a OpTable,
    /// The names in the settings that are constructors, or ops in the classes. A run sees only the
    /// nodes that its roots reach, so it cannot tell these from misspellings by itself.
    declared_ops: BTreeSet<String>,
    /// Nodes that a root pays for. Anywhere else they cost nothing and use no resource.
    pub paid: HashSet<NodeId>,
}

/// What a run found. Its classes are known by their places, and new ones by the places after those.
pub(crate) struct Solved {
    pub graph: Keyed<usize, NodeId>,
    pub extraction: Extraction,
}

impl<'a> Problem<'a> {
    pub fn new(
        egraph: &EGraph,
        classes: &'a [Class],
        value_cost: f64,
        settings: &'a Settings,
    ) -> Result<Self, eboost::Error> {
        // The tables are used before the first run would check them.
        settings.validate()?;
        if !settings.starts.is_empty() || settings.checkpoint.is_some() {
            return Err(eboost::Error::Settings(
                "starting terms and checkpoints refer to node ids, which change from one egglog \
                 run to the next; write the graph with `Export`, and use them on that file"
                    .into(),
            ));
        }
        if settings.front.is_some() {
            return Err(eboost::Error::Settings(
                "an extraction from egglog has no front; write the graph with `Export`, and ask \
                 for the front of that file"
                    .into(),
            ));
        }
        Ok(Self {
            classes,
            value_cost,
            costs: &settings.costs,
            declared_ops: declared_ops(egraph, classes, settings),
            paid: HashSet::new(),
        })
    }

    pub fn has_negative_costs(&self) -> bool {
        self.value_cost < 0.0 || self.costs.iter().any(|(_, cost)| cost < 0.0)
    }

    pub fn node(&self, id: NodeId) -> &'a Node {
        &self.classes[id.class].nodes[id.index]
    }

    pub fn cost(&self, id: NodeId) -> f64 {
        let node = self.node(id);
        match self.costs.get(&node.op) {
            Some(cost) => cost,
            None if self.classes[id.class].is_value() => self.value_cost,
            None => node.cost as f64,
        }
    }

    /// `settings` may differ from the problem's own in all but their tables and excluded ops.
    pub fn run(
        &self,
        method: Method,
        roots: &[Root],
        settings: &Settings,
    ) -> Result<Solved, eboost::Error> {
        let names_ops = named_ops(settings).next().is_some();
        let mut builder = KeyedBuilder::new();
        let mut add = |class: usize, id: NodeId, is_paid: bool, needed: &mut Vec<usize>| {
            let node = self.node(id);
            let cost = if is_paid { 0.0 } else { self.cost(id) };
            builder.add_node(class, id, cost, node.children.iter().copied());
            // A paid node has no op, so that no table charges for it again. It keeps its delay.
            if !is_paid && names_ops {
                builder.with_op(&node.op);
            } else if let Some(delay) = settings.delays.get(&node.op) {
                builder.with_delay(delay);
            }
            needed.extend(&node.children);
        };

        let (mut keys, mut needed) = (Vec::new(), Vec::new());
        for (root, new) in roots.iter().zip(self.classes.len()..) {
            match root {
                Root::Class(class) => {
                    keys.push(*class);
                    needed.push(*class);
                }
                Root::OneOf(nodes) => {
                    keys.push(new);
                    for &id in nodes {
                        add(new, id, false, &mut needed);
                    }
                }
            }
        }
        let mut seen = HashSet::new();
        while let Some(class) = needed.pop() {
            if seen.insert(class) {
                for id in NodeId::all_of(self.classes, class) {
                    add(class, id, self.paid.contains(&id), &mut needed);
                }
            }
        }
        let mut sorts = HashMap::new();
        for place in seen {
            let (class, next) = (&self.classes[place], sorts.len() as u32);
            let sort = *sorts.entry(class.sort.name()).or_insert(next);
            builder.set_egglog_sort(place, sort, class.is_value());
        }
        for &key in &keys {
            builder.add_root(key);
        }
        let graph = builder.build()?;
        let mut settings = settings.clone();
        settings.roots.clear();
        settings.declared_ops.extend(self.declared_ops.clone());
        let extraction = method(graph.egraph(), &settings)?;
        Ok(Solved { graph, extraction })
    }
}

impl Solved {
    /// Those of `extraction`, which is this run's or an alternative.
    pub fn choices(&self, extraction: &Extraction) -> Result<Choices, eboost::Error> {
        let mut nodes = Vec::new();
        let roots = self
            .graph
            .fold(extraction, |_, &node, children: &[usize]| {
                nodes.push((node, children.to_vec()));
                nodes.len() - 1
            })?;
        Ok(Choices { nodes, roots })
    }
}

/// The terms of a run. With scopes, a class can have several nodes in them.
pub(crate) struct Choices {
    /// Each chosen node, with the places of its children in this list.
    pub nodes: Vec<(NodeId, Vec<usize>)>,
    /// The place of each root's node.
    pub roots: Vec<usize>,
}

fn declared_ops(egraph: &EGraph, classes: &[Class], settings: &Settings) -> BTreeSet<String> {
    let mut unknown: HashSet<&str> = named_ops(settings).collect();
    unknown.retain(|op| !is_constructor(egraph, op));
    for node in classes.iter().flat_map(|class| &class.nodes) {
        unknown.remove(&*node.op);
    }
    let declared = named_ops(settings).filter(|op| !unknown.contains(op));
    declared.map(String::from).collect()
}

/// The ops that the settings name. The name of a budget may be one.
fn named_ops(settings: &Settings) -> impl Iterator<Item = &str> {
    let tables = [&settings.costs, &settings.delays].into_iter();
    let entries = tables.chain(settings.uses.values()).flat_map(OpTable::iter);
    let names = settings.exclude_ops.iter().chain(settings.budgets.keys());
    let names = names.chain(settings.scopes.keys());
    entries.map(|(op, _)| op).chain(names.map(String::as_str))
}

pub(crate) fn is_constructor(egraph: &EGraph, name: &str) -> bool {
    let function = egraph.get_function(name);
    function.is_some_and(|function| function.func_type().subtype == FunctionSubtype::Constructor)
}

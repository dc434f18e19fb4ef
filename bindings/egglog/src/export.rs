//! Collects graphs from the course of a program, and writes them as one file.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use eboost::Settings;
use egglog::{EGraph, Value};
use hashbrown::{HashMap, HashSet};
use serde_json::json;

use crate::class::{Class, Node, first_nodes};
use crate::{Error, Graph, walk};

/// Builds an input file for the `eboost` command that contains only extractable nodes.
///
/// Each root keeps exactly the terms that it had when it was added. Graphs share the classes that
/// they have in common. If a class has changed, because of a rule or a `pop`, the later graph
/// starts a new part of the file, whose class ids end in `@2`, `@3` and so on.
///
/// ```
/// # let mut egraph = egglog::EGraph::default();
/// # let root = egraph.eval_expr(&egglog::prelude::exprs::int(7))?;
/// let mut export = eboost_egglog::Export::default();
/// export.add_roots(&eboost_egglog::Graph::new(&egraph, &[root])?);
/// let mut json = Vec::new();
/// export.write_json(&mut json)?;
/// assert_eq!(eboost::EGraph::from_reader(&json[..])?.node_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Export {
    classes: Vec<Class>,
    /// The place of the first class of each part after the first.
    part_starts: Vec<usize>,
    /// The classes of the last part, by the name of their sort and their value.
    places: HashMap<String, HashMap<Value, usize>>,
    roots: Vec<usize>,
    globals: BTreeMap<String, usize>,
    value_cost: Option<f64>,
    settings: Settings,
}

impl Export {
    /// Sets the cost that is written for every base value, which is 1 in egglog.
    pub fn set_value_cost(&mut self, cost: f64) {
        self.value_cost = Some(cost);
    }

    /// Writes what `settings` say about ops into the nodes: their costs, weights, delays and amounts. A node
    /// with an excluded op gets the cost `null`, which forbids it.
    pub fn set_tables(&mut self, settings: &Settings) {
        self.settings = settings.clone();
    }

    /// Adds a graph, and makes its roots roots of the file.
    pub fn add_roots(&mut self, graph: &Graph) {
        let places = self.merge(&graph.classes);
        (self.roots).extend(graph.roots.iter().flatten().map(|&root| places[root]));
    }

    /// Adds every global that has a term, under its name, for `eboost --root`.
    pub fn add_globals(&mut self, egraph: &EGraph) -> Result<(), Error> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for (name, function) in egraph.functions_iter() {
            if function.is_let_binding() && !egraph.parser.symbol_gen.is_reserved(name) {
                egraph.function_entries(name, |entry| {
                    names.push(name);
                    values.push((function.func_type().output.clone(), entry.output));
                })?;
            }
        }
        let (classes, globals) = walk::copy(egraph, &values)?;
        let places = self.merge(&classes);
        let named = names.into_iter().zip(globals);
        (self.globals)
            .extend(named.filter_map(|(name, class)| Some((name.clone(), places[class?]))));
        Ok(())
    }

    /// Returns the place that each class has here.
    fn merge(&mut self, classes: &[Class]) -> Vec<usize> {
        let known = self.classes.len();
        let mut count = known;
        let place = |class: &Class| {
            let places = self.places.entry_ref(class.sort.name()).or_default();
            *places.entry(class.value).or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let places: Vec<usize> = classes.iter().map(place).collect();
        for (class, &place) in classes.iter().zip(&places) {
            let mut class = class.clone();
            let children = class.nodes.iter_mut().flat_map(|node| &mut node.children);
            children.for_each(|child| *child = places[*child]);
            if place >= known {
                self.classes.push(class);
            } else if sorted(&self.classes[place].nodes) != sorted(&class.nodes) {
                self.classes.truncate(known);
                self.places.clear();
                self.part_starts.push(known);
                return self.merge(classes);
            }
        }
        places
    }

    /// Writes egraph-serialize JSON, one node to a line.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let ids: Vec<String> = (0..self.classes.len()).map(|at| self.id(at)).collect();
        let (first, by_op) = (first_nodes(&self.classes), fields_by_op(&self.settings));
        let node = |place: usize, node: &Node| {
            let child = |&child: &usize| self.classes[child].node_id(first[child]);
            let children: Vec<String> = node.children.iter().map(child).collect();
            let cost = match self.value_cost {
                Some(cost) if self.classes[place].is_value() => json!(cost),
                _ => json!(node.cost),
            };
            let mut fields =
                json!({"op": *node.op, "children": children, "eclass": ids[place], "cost": cost});
            for (key, value) in by_op.get(&*node.op).into_iter().flatten() {
                fields[key] = value.clone();
            }
            if let Some(weights) = self.settings.scopes.get(&*node.op) {
                let weight = |position| json!(weights.get(&position));
                fields["scopes"] = (0..children.len()).map(weight).collect();
            }
            // One amount of 0 names a resource, which a budget would otherwise take for an op.
            for resource in self.settings.uses.keys().filter(|_| place == 0) {
                let amount = &mut fields["uses"][resource];
                *amount = json!(amount.as_f64().unwrap_or(0.0));
            }
            fields
        };
        let nodes = self.classes.iter().enumerate().flat_map(|(place, class)| {
            let numbered = class.nodes.iter().zip(first[place]..);
            numbered.map(move |(each, number)| (class.node_id(number), node(place, each)))
        });
        let mut names: HashMap<usize, Vec<&str>> = HashMap::new();
        for (name, &place) in &self.globals {
            names.entry(place).or_default().push(name);
        }
        let class_data = self.classes.iter().enumerate().map(|(place, class)| {
            let mut data = json!({"type": class.sort.name()});
            if let Some(names) = names.get(&place) {
                data["let"] = names.join(", ").into();
            }
            (ids[place].clone(), data)
        });
        let mut seen = HashSet::new();
        let roots = self.roots.iter().filter(|&root| seen.insert(root));
        let roots: Vec<&String> = roots.map(|&root| &ids[root]).collect();

        let mut out = BufWriter::with_capacity(1 << 16, out);
        write!(out, "{{\n\"root_eclasses\": {}", json!(roots))?;
        write_member(&mut out, "nodes", nodes)?;
        write_member(&mut out, "class_data", class_data)?;
        out.write_all(b"\n}\n")?;
        out.flush()
    }

    fn id(&self, place: usize) -> String {
        let id = self.classes[place].id();
        match self.part_starts.partition_point(|&start| start <= place) {
            0 => id,
            earlier => format!("{id}@{}", earlier + 1),
        }
    }
}

fn sorted(nodes: &[Node]) -> Vec<&Node> {
    let mut sorted = Vec::from_iter(nodes);
    sorted.sort_unstable();
    sorted
}

/// The keys that the settings give to every node with an op.
fn fields_by_op(settings: &Settings) -> HashMap<&str, BTreeMap<&str, serde_json::Value>> {
    let mut fields = HashMap::<_, BTreeMap<_, _>>::new();
    for (key, table) in [("cost", &settings.costs), ("delay", &settings.delays)] {
        for (op, value) in table.iter() {
            fields.entry(op).or_default().insert(key, json!(value));
        }
    }
    for (resource, table) in &settings.uses {
        for (op, amount) in table.iter() {
            fields.entry(op).or_default().entry("uses").or_default()[resource] = json!(amount);
        }
    }
    for op in &settings.exclude_ops {
        fields.entry(op).or_default().insert("cost", json!(null));
    }
    fields
}

fn write_member(
    out: &mut impl Write,
    name: &str,
    entries: impl Iterator<Item = (String, serde_json::Value)>,
) -> io::Result<()> {
    write!(out, ",\n\"{name}\": {{")?;
    let mut separator = "";
    for (key, value) in entries {
        write!(out, "{separator}\n  {}: {value}", json!(key))?;
        separator = ",";
    }
    out.write_all(b"\n}")
}

//! Keeps to what egglog would extract from its own export, and to what it would charge.

use std::collections::BTreeSet;
use std::path::Path;

use hashbrown::HashSet;

use super::program::Program;
use super::{Container, Exporter, MAP_INSERT, Role, display, map_sorts, primitive_of, set_cost};
use crate::graph::NodeId;
use crate::input::egraph::Sort;
use crate::input::names::Names;
use crate::message::{listed, message, quoted};
use crate::{EGraph, Error, Setting, Warning, WarningKind};

/// What the export charges for a container. egglog's extractor charges nothing.
const EXPORTED_CONTAINER_COST: f64 = 1.0;

/// Gives an export the nodes and the costs that egglog extracts from. Any other graph stays as it is.
pub(crate) fn interpret(mut egraph: EGraph) -> Result<EGraph, String> {
    let Some(exporter) = Exporter::of(&egraph) else {
        return Ok(egraph);
    };
    if exporter == Exporter::Egglog {
        display::refuse_inlined_leaves(&egraph)?;
        egraph = display::join_split_classes(egraph);
        set_cost::apply(&mut egraph)?;
        for node in egraph.graph.nodes() {
            if is_row_of_value(&egraph, node) {
                egraph.graph.costs[node] = f64::INFINITY;
            } else if egraph.graph.costs[node] == EXPORTED_CONTAINER_COST
                && Container::of(&egraph, node).is_some()
            {
                egraph.graph.costs[node] = 0.0;
            }
        }
    }
    egraph.sorts = sorts(&egraph);
    Ok(egraph)
}

/// A class that holds a value takes it. Its other nodes are rows of functions that return it.
fn is_row_of_value(egraph: &EGraph, node: NodeId) -> bool {
    let class = egraph.graph.class_of(node);
    egraph.graph.nodes_of(class).len() > 1
        && primitive_of(egraph, class).is_some_and(|value| value != node)
}

/// Whether the node is a row of a function or of an `:unextractable` constructor.
pub(crate) fn is_unextractable(egraph: &EGraph, node: NodeId) -> bool {
    is_row_of_value(egraph, node) || declaration(egraph, node) == Some(false)
}

/// Whether the program lets egglog extract the node. `None` if it does not say.
fn declaration(egraph: &EGraph, node: NodeId) -> Option<bool> {
    let program = egraph.program.as_ref()?;
    match Role::of(egraph, node)? {
        Role::Row { table, .. } => program.is_extractable.get(table).copied(),
        _ => None,
    }
}

/// The id of a class is its sort, a hyphen and a number.
fn sorts(egraph: &EGraph) -> Vec<Option<Sort>> {
    let mut names = indexmap::IndexSet::<_, hashbrown::DefaultHashBuilder>::default();
    let is_value = |node| match Role::of(egraph, node) {
        Some(Role::Primitive { .. }) => Container::of(egraph, node).is_none(),
        role => role == Some(Role::Value),
    };
    let sort = |class| {
        let (name, _) = egraph.class_name(class).rsplit_once('-')?;
        Some(Sort {
            number: names.insert_full(name).0 as u32,
            is_base: egraph.graph.nodes_of(class).any(is_value),
        })
    };
    egraph.graph.classes().map(sort).collect()
}

/// If egglog exported `egraph` to the file `export`, applies the declarations of the program beside it.
pub(crate) fn apply_program(egraph: &mut EGraph, export: &Path) -> Result<(), Error> {
    let is_from_egglog = |_: &_| Exporter::of(egraph) == Some(Exporter::Egglog);
    let Some(path) = Program::beside(export).filter(is_from_egglog) else {
        return Ok(());
    };
    let program = Program::read(&path)?;
    name_maps(egraph, &program);
    egraph.program = Some(program);
    for node in egraph.graph.nodes() {
        if declaration(egraph, node) == Some(false) {
            egraph.graph.costs[node] = f64::INFINITY;
        }
    }
    Ok(())
}

/// Gives the maps that look like pairs an op of their own, which `compile` then stores with them.
fn name_maps(egraph: &mut EGraph, program: &Program) {
    let mut maps = pair_or_map_sorts(egraph);
    maps.retain(|&sort| program.containers.get(sort).is_some_and(|is| is == "Map"));
    if maps.is_empty() {
        return;
    }
    let mut ops: Vec<&str> = egraph.ops.iter().collect();
    for node in egraph.graph.nodes() {
        if maps.contains(egraph.op(node)) && Container::of(egraph, node).is_some() {
            ops[egraph.place(node)] = MAP_INSERT;
        }
    }
    let mut renamed = Names::default();
    ops.into_iter().for_each(|op| renamed.push(op));
    egraph.ops = renamed;
}

/// The sorts whose values could all be pairs, or all maps with one entry.
fn pair_or_map_sorts(egraph: &EGraph) -> BTreeSet<&str> {
    let nodes = egraph.graph.nodes();
    let either = nodes.filter(|&node| Container::of(egraph, node) == Some(Container::PairOrMap));
    let maps = map_sorts(egraph);
    let sorts = either.map(|node| egraph.op(node));
    sorts.filter(|sort| !maps.contains(sort)).collect()
}

/// Warns of what neither the export nor its program tells. `is_allowed` accepts the nodes that a
/// run may choose.
pub(crate) fn ambiguities(egraph: &EGraph, is_allowed: impl Fn(NodeId) -> bool) -> Vec<Warning> {
    if Exporter::of(egraph) != Some(Exporter::Egglog) {
        return Vec::new();
    }
    let is_undeclared = |&node: &NodeId| {
        matches!(Role::of(egraph, node), Some(Role::Row { .. }))
            && is_allowed(node)
            && declaration(egraph, node).is_none()
    };
    let undeclared = egraph.graph.nodes().filter(is_undeclared);
    let undeclared: HashSet<&str> = undeclared.map(|node| egraph.op(node)).collect();
    let undeclared = BTreeSet::from_iter(undeclared);
    let mut pairs = pair_or_map_sorts(egraph);
    let remedy = "keep the program as NAME.egg beside NAME.json";
    let mut missing = remedy.to_owned();
    if let Some(program) = &egraph.program {
        pairs.retain(|&sort| !program.containers.contains_key(sort));
        let tables = listed(undeclared.iter().map(|op| quoted(op)), ", ");
        missing = format!("{} does not declare {tables}: add them", program.name);
    }

    let mut warnings = Vec::new();
    if !undeclared.is_empty() {
        warnings.push(WarningKind::Graph.says(message!(
            "egglog's export does not mark :unextractable constructors or functions that return a \
             datatype, so the term may contain one; {missing}, exclude each with {}, or run the \
             program with eboost-egglog",
            Setting::EXCLUDE_OPS
        )));
    }
    if !pairs.is_empty() {
        warnings.push(WarningKind::Graph.says(message!(
            "the export does not distinguish a pair from a map with one entry, and eboost writes \
             {} as pairs; if that is wrong, {remedy}",
            listed(pairs.into_iter().map(quoted), ", ")
        )));
    }
    warnings
}

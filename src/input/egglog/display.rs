//! The two forms that egglog gives an export to make its picture easier to read.

use hashbrown::HashMap;

use super::{BASE_SORTS, CONTAINER_OPS, Role, original_id};
use crate::EGraph;
use crate::graph::sets::Sets;
use crate::graph::{ClassId, Graph, NodeId};
use crate::input::egraph::Labels;
use crate::input::ids::Ids;
use crate::input::names::{Names, canonical};
use crate::message::quoted;

/// Stands for an argument in the ops of egglog-python, and in an op with inlined leaves.
const HOLE: char = '·';

/// Inlining adds a leaf's cost to each of its parents and drops its class. The file then shows
/// neither what is shared nor which row a `set-cost` belongs to.
pub(super) fn refuse_inlined_leaves(egraph: &EGraph) -> Result<(), String> {
    let graph = &egraph.graph;
    let is_value_to_inline = |class: ClassId| {
        let node = NodeId(graph.node_range(class).start);
        graph.nodes_of(class).len() == 1
            && matches!(Role::of(egraph, node), Some(Role::Primitive { sort }) if BASE_SORTS.contains(&sort))
    };
    // Inlining leaves no such argument, so one of them clears the file whatever its ops look like.
    let mut arguments = graph.nodes().flat_map(|node| graph.children(node));
    if arguments.any(|&class| is_value_to_inline(class)) {
        return Ok(());
    }
    match graph.nodes().find(|&node| has_inlined_leaves(egraph, node)) {
        None => Ok(()),
        Some(node) => Err(format!(
            "the export has leaves inlined into their parents, as in the op {} of node {}, so it \
             has lost their costs and what shares them; export it without \
             --serialize-n-inline-leaves (in Python, with n_inline_leaves=0)",
            quoted(egraph.op(node)),
            quoted(egraph.node_name(node))
        )),
    }
}

fn has_inlined_leaves(egraph: &EGraph, node: NodeId) -> bool {
    let op = egraph.op(node);
    match Role::of(egraph, node) {
        Some(Role::Row { table, .. }) => op != table && !is_python_name(op, table),
        Some(Role::Primitive { sort }) => {
            let Some((head, arguments)) = op.split_once('(') else {
                return false;
            };
            // A pair has the name of its sort, and in Python a `Vec[Num]` has the op `Vec`.
            CONTAINER_OPS.contains(&head)
                || head == sort && arguments.contains(", ")
                || !head.is_empty() && sort.contains(&format!("{head}["))
        }
        _ => false,
    }
}

/// Whether egglog-python could have given this table this op, such as `f`, `Num.var`, `·.half` or
/// `· + ·`. Such an op has no argument in it.
fn is_python_name(op: &str, table: &str) -> bool {
    let is_name = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    if op.starts_with("(lambda") {
        return true;
    }
    // The arguments of a cost table are those of its constructor, whose own rows tell.
    if op.starts_with("cost(") && table.starts_with("cost_table_") {
        return true;
    }
    if let Some(member) = op.strip_prefix("·.") {
        return is_name(member);
    }
    if op.contains(HOLE) {
        let operator = op.trim_start_matches("del ");
        return !operator.contains(|c: char| c.is_alphanumeric() || c == '"');
    }
    // The table of `Num.var` ends in `Num_var`. That of `zero.half` ends in `Num_half`.
    let (owner, member) = op.rsplit_once('.').unwrap_or((op, ""));
    let class = owner.split('[').next().unwrap_or(owner);
    let has_other_class = !member.is_empty()
        && table.ends_with(&format!("_{member}"))
        && !table.contains(class)
        && !class.starts_with(char::is_uppercase);
    is_name(class) && is_name(member) && !op.contains(['(', '"']) && !has_other_class
}

/// Splitting spreads a class over several, which each get a copy of one of its nodes. This drops
/// the copies and joins those classes again.
pub(super) fn join_split_classes(egraph: EGraph) -> EGraph {
    let graph = &egraph.graph;
    if !graph.nodes().any(|node| is_copy(&egraph, node)) {
        return egraph;
    }
    let (mut nodes, home) = without_copies(&egraph);
    let classes: Vec<ClassId> = graph.classes().filter(|&c| home[c] == c).collect();
    let renumbered = |class: ClassId| ClassId(classes.partition_point(|&c| c < home[class]) as u32);

    let class_of = |node: NodeId| home[graph.class_of(node)];
    nodes.sort_by(|&a, &b| {
        let by_id = || canonical(egraph.node_name(a), egraph.node_name(b));
        class_of(a).cmp(&class_of(b)).then_with(by_id)
    });
    let mut joined = Graph::with_capacity(classes.len(), nodes.len(), graph.edge_count());
    for members in nodes.chunk_by(|&a, &b| class_of(a) == class_of(b)) {
        for &node in members {
            let children = graph.children(node).iter();
            joined.push_node(graph.costs[node], children.map(|&child| renumbered(child)));
        }
        joined.close_class();
    }

    let mut roots = Names::default();
    for root in egraph.declared_roots().iter() {
        let class = egraph.find_class(root);
        roots.push(class.map_or(root, |class| egraph.class_name(home[class])));
    }
    let ids = Ids {
        classes: (egraph.ids().classes).pick(classes.iter().map(|class| class.index())),
        nodes: egraph.ids().nodes.clone(),
        roots,
    };
    // Each copy has the labels of its original.
    let [types, lets] = [&egraph.types, &egraph.lets].map(|labels| {
        let kept = (0..labels.classes.len()).filter(|&at| {
            let class = labels.classes[at];
            home[class] == class
        });
        Labels {
            classes: (kept.clone().map(|at| renumbered(labels.classes[at]))).collect(),
            texts: labels.texts.pick(kept),
        }
    });
    EGraph {
        places: nodes.iter().map(|&n| egraph.place(n) as u32).collect(),
        types,
        lets,
        subsumed: egraph.subsumed,
        delays: egraph.delays,
        uses: egraph.uses,
        keys: egraph.keys,
        ..EGraph::written(joined, ids, egraph.ops, &egraph.source)
    }
}

fn is_copy(egraph: &EGraph, node: NodeId) -> bool {
    original_id(egraph.node_name(node)) != egraph.node_name(node)
}

/// The nodes that stay, and for each class the one that it joins.
fn without_copies(egraph: &EGraph) -> (Vec<NodeId>, Vec<ClassId>) {
    let graph = &egraph.graph;
    let (copies, originals): (Vec<_>, Vec<_>) = graph.nodes().partition(|&n| is_copy(egraph, n));
    // For each id, the node that stays: the original, or else the first copy.
    let mut kept: HashMap<&str, NodeId> = HashMap::new();
    let mut homes = Sets::new(graph);
    for node in originals.into_iter().chain(copies) {
        let id = original_id(egraph.node_name(node));
        let first = *kept.entry(id).or_insert(node);
        homes.unite(graph.class_of(node), graph.class_of(first));
    }
    let home = graph.classes().map(|class| homes.leader(class));
    (kept.into_values().collect(), home.collect())
}

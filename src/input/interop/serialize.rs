//! From an `egraph_serialize::EGraph`, which egglog's `serialize` returns.

use crate::{Builder, EGraph, Error};

/// Gives the graph that reading its JSON would give. Needs the feature `egraph-serialize`.
///
/// ```
/// use egraph_serialize::{Cost, Node};
///
/// let mut serialized = egraph_serialize::EGraph::default();
/// for (id, cost) in [("dear", 2.0), ("cheap", 1.0)] {
///     let (op, eclass, cost) = (id.into(), "R".into(), Cost::new(cost)?);
///     serialized.add_node(id, Node { op, children: vec![], eclass, cost, subsumed: false });
/// }
/// serialized.root_eclasses.push("R".into());
///
/// let egraph = eboost::EGraph::try_from(&serialized)?;
/// let extraction = eboost::extract(&egraph, &eboost::Settings::default())?;
/// assert_eq!(extraction.choice("R"), Some("cheap"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl TryFrom<&egraph_serialize::EGraph> for EGraph {
    type Error = Error;

    fn try_from(serialized: &egraph_serialize::EGraph) -> Result<Self, Error> {
        let mut builder = Builder::new();
        let mut children = Vec::new();
        for (id, node) in &serialized.nodes {
            children.clear();
            children.extend(node.children.iter().map(AsRef::<str>::as_ref));
            let cost = match node.subsumed {
                true => f64::INFINITY,
                false => node.cost.into_inner(),
            };
            builder.add_node(id.as_ref(), node.eclass.as_ref(), &node.op, cost, &children);
        }
        for root in &serialized.root_eclasses {
            builder.add_root(root.as_ref());
        }
        for (class, data) in &serialized.class_data {
            if let Some(name) = &data.typ {
                builder.set_type(class.as_ref(), name);
            }
            if let Some(names) = data.extra.get("let") {
                builder.add_name(class.as_ref(), names);
            }
        }
        let mut egraph = builder.build()?;
        egraph.subsumed = serialized.nodes.values().map(|n| n.subsumed).collect();
        Ok(egraph)
    }
}

//! The two JSON dialects that the peers read, and the conversion between them.
//!
//! egraph-serialize has string ids, and a child is a node. The authors' e-boost has integer
//! class ids and node ids `CLASS.INDEX`, and a child is a class.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::{Value, json};

pub struct Node {
    pub op: String,
    pub class: usize,
    pub children: Vec<usize>,
    pub cost: f64,
    /// Only the generated shapes have one.
    pub delay: Option<usize>,
}

/// Classes are numbered from zero, without gaps.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
    pub integer_ids: bool,
}

#[derive(Deserialize)]
struct JsonGraph {
    nodes: IndexMap<String, JsonNode>,
    root_eclasses: Vec<Value>,
}

#[derive(Deserialize)]
struct JsonNode {
    op: String,
    eclass: Value,
    #[serde(default)]
    children: Vec<Value>,
    cost: Option<f64>,
}

impl Graph {
    pub fn parse(text: &[u8]) -> Result<Self> {
        let json: JsonGraph = serde_json::from_slice(text)?;
        let classes: IndexSet<&Value> = json.nodes.values().map(|node| &node.eclass).collect();
        let class = |id: &Value| {
            let index = classes.get_index_of(id);
            index.with_context(|| format!("{id} is no class"))
        };
        let child = |id: &Value| {
            let node = id.as_str().and_then(|id| json.nodes.get(id));
            class(node.map_or(id, |node| &node.eclass))
        };
        let node = |node: &JsonNode| {
            Ok(Node {
                op: node.op.clone(),
                class: class(&node.eclass)?,
                children: node.children.iter().map(child).collect::<Result<_>>()?,
                cost: node.cost.unwrap_or(1.0),
                delay: None,
            })
        };
        let roots = json.root_eclasses.iter().map(class);
        Ok(Self {
            nodes: json.nodes.values().map(node).collect::<Result<_>>()?,
            roots: roots.collect::<Result<_>>()?,
            integer_ids: classes.iter().all(|id| id.is_number()),
        })
    }

    pub fn write(&self, path: &Path, integer_ids: bool) -> Result<()> {
        let file = File::create(path).with_context(|| format!("cannot write {path:?}"))?;
        let mut out = BufWriter::new(file);
        let quote = if integer_ids { "" } else { "\"" };
        let list = |classes: &[usize], suffix: &str| {
            let suffix = if integer_ids { "" } else { suffix };
            let ids = classes
                .iter()
                .map(|class| format!("{quote}{class}{suffix}{quote}"));
            ids.collect::<Vec<_>>().join(",")
        };
        let mut sizes = HashMap::<usize, usize>::new();
        write!(out, "{{\"nodes\":{{")?;
        for (position, node) in self.nodes.iter().enumerate() {
            let index = sizes.entry(node.class).and_modify(|i| *i += 1).or_default();
            let (class, op, cost) = (node.class, json!(node.op), json!(node.cost));
            let (name, children) = (format!("\"{class}.{index}\""), list(&node.children, ".0"));
            let comma = if position == 0 { "" } else { "," };
            write!(
                out,
                "{comma}\n{name}:{{\"op\":{op},\"children\":[{children}],"
            )?;
            if let Some(delay) = node.delay {
                write!(out, "\"delay\":{delay},")?;
            }
            if integer_ids {
                write!(out, "\"id\":{name},")?;
            }
            write!(out, "\"eclass\":{quote}{class}{quote},\"cost\":{cost}}}")?;
        }
        writeln!(out, "\n}},\"root_eclasses\":[{}]}}", list(&self.roots, ""))?;
        Ok(out.flush()?)
    }
}

//! The builder against a plain map from ids, on ids that are easily confused.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::Builder;
use crate::graph::ThreadPool;

/// Classes whose ids start or end like those of other classes' nodes.
const CLASSES: [&str; 9] = [
    "7",
    "7.1",
    "7.",
    "7_",
    "7__1",
    "17",
    "",
    "é",
    "a-long-class",
];
const SUFFIXES: [&str; 14] = [
    ".0",
    ".1",
    ".2",
    ".10",
    ".01",
    ".",
    "__0",
    "__1",
    "__",
    "_1",
    ".99999999",
    ".100000000",
    ".1.1",
    "",
];

struct Node {
    id: String,
    class: String,
    children: Vec<String>,
}

/// Mostly named after their classes. `tag` keeps the ids apart from those of other calls.
fn nodes(rng: &mut Rng, tag: &str) -> Vec<Node> {
    let class = |rng: &mut Rng| format!("{tag}{}", CLASSES[rng.usize(..CLASSES.len())]);
    let mut nodes = Vec::from_iter((0..rng.usize(1..10)).map(|_| {
        let own = class(rng);
        let stem = if rng.u8(..4) == 0 {
            class(rng)
        } else {
            own.clone()
        };
        Node {
            id: stem + SUFFIXES[rng.usize(..SUFFIXES.len())],
            class: own,
            children: Vec::new(),
        }
    }));
    for at in 0..nodes.len() {
        for _ in 0..rng.u8(..2) {
            let other = &nodes[rng.usize(..nodes.len())];
            let child = match rng.u8(..20) {
                0 => other.class.clone() + SUFFIXES[rng.usize(..SUFFIXES.len())],
                1..5 => other.class.clone(),
                _ => other.id.clone(),
            };
            nodes[at].children.push(child);
        }
    }
    nodes
}

/// Each node as its class, its id and its children's classes.
type Listing = Vec<(String, String, Vec<String>)>;

/// In canonical order, or else some words of the error.
fn expected(nodes: &[Node]) -> Result<Listing, String> {
    let mut class_of = BTreeMap::new();
    for Node { id, class, .. } in nodes {
        if class_of.insert(id, class).is_some() {
            return Err(format!("two nodes have the id {id:?}"));
        }
    }
    let classes = BTreeSet::from_iter(nodes.iter().map(|node| &node.class));
    let mut listing = Listing::new();
    for node in nodes {
        let children = node.children.iter().map(|child| {
            let class = class_of.get(child).or(classes.get(child));
            let fault = || format!("node {:?} has the child {child:?}", node.id);
            class.map(|&class| class.clone()).ok_or_else(fault)
        });
        let children = Result::from_iter(children)?;
        listing.push((node.class.clone(), node.id.clone(), children));
    }
    listing.sort_by_key(|(class, id, _)| (class.len(), class.clone(), id.len(), id.clone()));
    Ok(listing)
}

fn linked(nodes: &[Node], threads: usize) -> Result<Listing, String> {
    let mut builder = Builder::new();
    for node in nodes {
        let children = Vec::from_iter(node.children.iter().map(String::as_str));
        builder.add_node(&node.id, &node.class, "op", 1.0, &children);
    }
    let egraph = builder.link("g", ThreadPool::exactly(threads).threads());
    let egraph = egraph.map_err(|error| error.to_string())?;
    let (graph, name) = (&egraph.graph, |&class: &_| egraph.class_name(class).into());
    let entry = |node| {
        let children = graph.children(node).iter().map(name).collect();
        let id = egraph.node_name(node).into();
        (name(&graph.class_of(node)), id, children)
    };
    Ok(graph.nodes().map(entry).collect())
}

/// Returns whether the nodes make an e-graph.
fn check(nodes: &[Node], threads: usize) -> bool {
    match (linked(nodes, threads), expected(nodes)) {
        (Err(error), Err(words)) => assert!(error.contains(&words), "{error}, not {words}"),
        (found, expected) => {
            assert_eq!(found, expected);
            return true;
        }
    }
    false
}

#[test]
fn every_repeated_id_is_found_and_every_child_gets_its_class() {
    let is_valid = |&seed: &u64| check(&nodes(&mut Rng::with_seed(seed), ""), 1);
    let valid = (0..20_000).filter(is_valid).count();
    assert!((10_000..18_000).contains(&valid), "{valid}");
}

#[test]
fn the_same_holds_across_parts_and_threads() {
    let mut rng = Rng::with_seed(1);
    let groups = (0..8000).map(|tag| nodes(&mut rng, &format!("{tag}-")));
    let mut all = Vec::from_iter(groups.filter(|group| expected(group).is_ok()).flatten());
    assert!(all.len() > 25_000);
    rng.shuffle(&mut all);
    assert!(check(&all, 1) && check(&all, 3));
    for is_in_same_class in [true, false] {
        let [first, last] = [0, all.len() - 1];
        (all[first].id, all[first].class) = ("twin.5".into(), "twin".into());
        all[last].id = "twin.5".into();
        all[last].class = if is_in_same_class { "twin" } else { "other" }.into();
        assert!(!check(&all, 3));
    }
}

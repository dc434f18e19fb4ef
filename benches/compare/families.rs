//! Generated graphs of families whose optimum is hard to find or to prove.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use eboost_testkit::aig::Aig;
use eboost_testkit::mapping;
use eboost_testkit::shapes::{Instance, Node};
use fastrand::Rng;

use crate::scaling::write_instance;

type Family = fn(&mut Instance, &mut Rng);

const FAMILIES: [(&str, Family); 4] = [
    ("cover", cover),
    ("sites", sites),
    ("steiner", steiner),
    ("xors", xors),
];

/// The sizes of the multipliers that are mapped to cells. Only those graphs have delays.
const MAPPED_BITS: [u16; 2] = [4, 8];

/// Writes so many graphs of each family into `folder`, and the mappings.
pub fn write(folder: &Path, count: u64) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {folder:?}"))?;
    for (name, family) in FAMILIES {
        for seed in 0..count {
            let mut graph = Instance::default();
            family(&mut graph, &mut Rng::with_seed(seed));
            write_instance(graph, &folder.join(format!("{name}-{seed}.json")))?;
        }
    }
    for bits in MAPPED_BITS {
        let path = folder.join(format!("mapping-{bits}.json"));
        mapping::egraph(&Aig::multiplier(bits)?).write(&path, false)?;
    }
    Ok(())
}

fn add(graph: &mut Instance, class: usize, cost: usize, children: impl Into<Vec<usize>>) {
    let children = children.into();
    graph.nodes.push(Node {
        class,
        cost,
        delay: 0,
        children,
    });
}

/// Set covering: each root can use any of a few shared leaves for nothing.
fn cover(graph: &mut Instance, rng: &mut Rng) {
    let (leaves, roots) = (1000, 200);
    (0..leaves).for_each(|leaf| add(graph, leaf, rng.usize(1..=100), []));
    for root in leaves..leaves + roots {
        for leaf in rng.choose_multiple(0..leaves, 50) {
            add(graph, root, 0, [leaf]);
        }
        graph.roots.push(root);
    }
}

/// Facility location: each root pays to use one of the shared sites.
fn sites(graph: &mut Instance, rng: &mut Rng) {
    let count = 60;
    for site in 0..count {
        add(graph, site, rng.usize(1000..=2000), []);
        for other in 0..count {
            add(graph, count + site, rng.usize(1000..=2000), [other]);
        }
        graph.roots.push(count + site);
    }
}

/// A Steiner tree in a grid, which is deep and cyclic. Each point can be built from a neighbour.
fn steiner(graph: &mut Instance, rng: &mut Rng) {
    let side: usize = 60;
    add(graph, 0, 0, []);
    for point in 0..side * side {
        let left = (point % side > 0).then(|| point - 1);
        for neighbour in left.into_iter().chain(point.checked_sub(side)) {
            let length = rng.usize(1..=100);
            add(graph, point, length, [neighbour]);
            add(graph, neighbour, length, [point]);
        }
    }
    graph.roots = rng.choose_multiple(1..side * side, 40);
}

/// Sums of inputs, which share their partial sums. A class is a set of inputs.
fn xors(graph: &mut Instance, rng: &mut Rng) {
    let inputs = 24;
    let mut pick = |_| {
        rng.choose_multiple(0..inputs, 6)
            .into_iter()
            .map(|input| 1 << input)
            .sum()
    };
    let sums: BTreeSet<usize> = (0..inputs).map(&mut pick).collect();
    let subsets = |set: usize| {
        std::iter::successors(Some(set), move |part| {
            Some((part - 1) & set).filter(|&part| part > 0)
        })
    };
    let sets = Vec::from_iter(BTreeSet::from_iter(
        sums.iter().flat_map(|&sum| subsets(sum)),
    ));
    let class = |set: usize| sets.partition_point(|&other| other < set);
    for &set in &sets {
        if set.is_power_of_two() {
            add(graph, class(set), 0, []);
        }
        for part in subsets(set).filter(|&part| part < set - part) {
            add(graph, class(set), 1, [class(part), class(set - part)]);
        }
    }
    graph.roots = sums.into_iter().map(class).collect();
}

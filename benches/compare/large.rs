//! Writes a folder of large graphs: saturated circuits, and tiles whose optimum is known.

use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use eboost_testkit::circuits::Circuit;
use eboost_testkit::dialect::{Graph, Node};

use crate::contender::Harness;
use crate::corpus::{Corpus, REFERENCE};
use crate::input::{Input, unpack};
use crate::reference::{Known, Reference, excess};
use crate::report::say;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The folder to write
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// The graphs to write [default: all]
    #[arg(long, value_enum, value_delimiter = ',')]
    graphs: Vec<Kind>,
    /// About how many nodes each has
    #[arg(long, default_value_t = 1_000_000, value_name = "N")]
    nodes: usize,
    /// The different tiles: the largest graphs of the corpus that greedy misses and `solve` proves
    #[arg(long, default_value_t = 8, value_name = "N")]
    tiles: usize,
    /// What `solve` gets for each candidate
    #[arg(long, default_value_t = 10.0, value_name = "SECONDS")]
    prove: f64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Multiplier,
    Divider,
    /// Tiles side by side, with the nodes in random order
    Side,
    /// The same, where each tile's leaves use the tile before it
    Chain,
}

/// A graph and its optimum.
type Tile = (Graph, f64);

pub fn write(corpus: &Corpus, harness: &Harness, options: &Options) -> Result<()> {
    let folder = &options.output;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {folder:?}"))?;
    let kinds = match &options.graphs[..] {
        [] => Kind::value_variants(),
        chosen => chosen,
    };
    let table = folder.join(REFERENCE);
    let mut reference = match table.exists() {
        true => Reference::read(&table)?,
        false => Reference::default(),
    };
    let mut tiles = Vec::new();
    for kind in kinds {
        let (graph, optimum) = match kind {
            Kind::Multiplier => (Circuit::Multiplier.saturated(options.nodes), None),
            Kind::Divider => (Circuit::Divider.saturated(options.nodes), None),
            Kind::Side | Kind::Chain => {
                if tiles.is_empty() {
                    tiles = choose(corpus, harness, options)?;
                }
                let (graph, optimum) = lay(&tiles, options.nodes, matches!(kind, Kind::Chain));
                (graph, Some(optimum))
            }
        };
        let name = kind.to_possible_value().context("no name")?;
        let name = format!("{}-{}", name.get_name(), options.nodes);
        graph.write(&folder.join(format!("{name}.json")), false)?;
        say(&format!("wrote {name}: {} nodes", graph.nodes.len()));
        let known = Known {
            nodes: Some(graph.nodes.len() as f64),
            best_known: optimum,
            lower_bound: optimum,
            is_proved: optimum.is_some(),
            limit: None,
        };
        reference.0.insert(name, known);
        reference.write(&table)?;
    }
    Ok(())
}

fn choose(corpus: &Corpus, harness: &Harness, options: &Options) -> Result<Vec<Tile>> {
    let mut entries = corpus.entries()?;
    entries.sort_by_cached_key(|entry| Reverse(fs::metadata(&entry.path).map_or(0, |m| m.len())));
    let mut tiles = Vec::new();
    for entry in entries
        .iter()
        .filter(|entry| corpus.open(entry, false).is_some())
    {
        match prove(&entry.path, harness, options.prove) {
            Ok(Some(tile)) => {
                say(&format!("tile {}: optimum {}", entry.name, tile.1));
                tiles.push(tile);
            }
            Ok(None) => {}
            Err(error) => eprintln!("skipped {}: {error}", entry.name),
        }
        if tiles.len() >= options.tiles {
            break;
        }
    }
    ensure!(
        !tiles.is_empty(),
        "no graph in {:?} makes a tile; widen the filters, or raise --prove",
        corpus.folder
    );
    Ok(tiles)
}

/// The proof is for the graph as it will be written, whatever the file said.
fn prove(path: &Path, harness: &Harness, seconds: f64) -> Result<Option<Tile>> {
    let (graph, copy) = (
        Graph::parse(&unpack(path)?)?,
        tempfile::NamedTempFile::new()?,
    );
    graph.write(copy.path(), false)?;
    let input = Input::new(copy.path(), false)?;
    let greedy = harness.answer("greedy", &input)?;
    if greedy.is_optimal() {
        return Ok(None);
    }
    let best = harness.answer(&format!("solve:{seconds}"), &input)?;
    let is_tile = best.is_optimal() && excess(greedy.cost, best.cost) > Some(0.0);
    Ok(best
        .cost
        .filter(|_| is_tile)
        .map(|optimum| (graph, optimum)))
}

/// Whole sets of tiles. They share nothing and all are needed, so their optima add up.
fn lay(tiles: &[Tile], nodes: usize, chained: bool) -> Tile {
    let set: usize = tiles.iter().map(|(tile, _)| tile.nodes.len() + 1).sum();
    let sets = ((nodes + set / 2) / set).max(1);
    let (mut graph, mut optimum, mut first) = (Graph::default(), 0.0, 0);
    for (tile, cost) in tiles.iter().cycle().take(sets * tiles.len()) {
        let below = match chained {
            true => std::mem::take(&mut graph.roots),
            false => Vec::new(),
        };
        let moved = |classes: &[usize]| classes.iter().map(|class| first + class).collect();
        graph.nodes.extend(tile.nodes.iter().map(|node| Node {
            op: node.op.clone(),
            class: first + node.class,
            children: match node.children.is_empty() {
                true => below.clone(),
                false => moved(&node.children),
            },
            cost: node.cost,
            delay: None,
        }));
        let top = first
            + tile
                .nodes
                .iter()
                .map(|node| node.class + 1)
                .max()
                .unwrap_or(0);
        graph.nodes.push(Node {
            op: "tile".into(),
            class: top,
            children: moved(&tile.roots),
            cost: 0.0,
            delay: None,
        });
        graph.roots.push(top);
        (first, optimum) = (top + 1, optimum + cost);
    }
    fastrand::Rng::with_seed(1).shuffle(&mut graph.nodes);
    (graph, optimum)
}

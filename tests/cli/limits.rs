//! Inputs that are very deep, very large or endless.

use std::io::Write;
use std::iter::repeat;

use eboost_testkit::shapes::Shape;
use serde_json::{Map, json};

use crate::util::{Dir, EBOOST, Run, graph, gzip};

/// Feeds `head` and then blocks without end to a run that has 500 MB and a minute of processor time.
fn feed_for_ever(
    head: &[u8],
    mut blocks: impl Iterator<Item = impl AsRef<[u8]>>,
    threads: &str,
) -> Run {
    let dir = Dir::new();
    let capped = r#"ulimit -v 500000 -t 60; exec "$0" extract - --threads "$1""#;
    let mut child = dir
        .command("bash")
        .args(["-c", capped, EBOOST, threads])
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(head).unwrap();
    blocks.any(|block| stdin.write_all(block.as_ref()).is_err());
    Run::wait(child)
}

#[test]
fn endless_distinct_nodes_are_refused_when_memory_runs_out() {
    let op = "f".repeat(500);
    let node = |id: u64| format!(r#""{id}": {{"eclass": 0, "op": "{op}"}},"#);
    feed_for_ever(br#"{"nodes": {"#, (0..).map(node), "1")
        .exits(2)
        .says("out of memory after");
}

#[test]
fn an_endless_gzip_is_refused() {
    let (head, body) = (gzip(r#"{"nodes": {"#), gzip(" ".repeat(1 << 20)));
    for threads in ["1", "2"] {
        feed_for_ever(&head, repeat(&body), threads)
            .exits(2)
            .says("expands past the limit");
    }
}

#[test]
fn an_endless_text_is_refused() {
    for (head, body, words) in [
        (
            r#"{"nodes": {"#,
            " ",
            "one entry is over the limit of 256 MiB",
        ),
        (r#"{"nodes": {""#, "a", "over the limit of 16 MiB"),
        (r#"{"extra": "#, "[", "nesting is over the limit of 1000"),
        (
            r#"{"nodes": {"a": {"children": ["#,
            "1,",
            "over the limit of 10000000 items",
        ),
        (
            r#"{"nodes": {"#,
            r#""a":{"eclass":1},"#,
            r#"two nodes have the id "a""#,
        ),
    ] {
        feed_for_ever(head.as_bytes(), repeat(&body.repeat(1 << 16)), "1")
            .exits(2)
            .says(words);
    }
}

#[test]
fn nesting_up_to_the_limit_is_read() {
    let deep = "[".repeat(1000) + &"]".repeat(1000);
    let dir = Dir::with_graph(format!(
        r#"{{"extra": {deep}, "nodes": {{"a": {{"eclass": 0}}}}}}"#
    ));
    assert_eq!(dir.run("extract g.json --root 0").json()["cost"], 1.0);
}

#[test]
fn a_chain_of_a_million_classes_goes_through_every_command() {
    const LENGTH: usize = 1_000_000;
    let link = |class| {
        (
            class,
            1.0,
            Vec::from_iter((class + 1 < LENGTH).then_some(class + 1)),
        )
    };
    let dir = Dir::with_graph(graph((0..LENGTH).map(link)));
    for command in [
        "extract g.json -o r.json --term t.sexp --egraph e.json --dot g.dot",
        "extract g.json -o r.json --objective tree",
        "solve g.json -o r.json",
        "compile g.json -o g.lp --start g.sol",
        "decode g.sol -o r.json",
    ] {
        dir.run(command).ok().says("cost 1000000");
    }
    assert!(
        dir.run("check g.json r.json")
            .ok()
            .stdout
            .contains("cost 1000000")
    );
    assert!(dir.run("info g.json").ok().stdout.contains("1000000"));
}

#[test]
fn a_tree_cost_beyond_f64_spoils_only_the_tree_objective() {
    let double = |class| {
        (
            class,
            1.0,
            if class < 1999 {
                vec![class + 1; 2]
            } else {
                vec![]
            },
        )
    };
    let dir = Dir::with_graph(graph((0..2000).map(double)));
    for objective in ["dag", "depth"] {
        assert_eq!(
            dir.run(&format!("extract g.json --objective {objective}"))
                .json()["cost"],
            2000.0
        );
    }
    dir.run("extract g.json --objective tree")
        .exits(1)
        .says("tree cost overflows");
}

/// Each of `tops` classes has 40 nodes, each over four of a hundred large sets of leaves.
fn wide_unions(tops: usize) -> Dir {
    const LEAVES: usize = 60_000;
    const SETS: usize = 100;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut pick = |count, from: std::ops::Range<usize>| {
        let children = Vec::from_iter((0..count).map(|_| rng.usize(from.clone())));
        (f64::from(rng.u8(1..10)), children)
    };
    let (first_set, first_top) = (1, 1 + SETS);
    let first_leaf = first_top + tops;
    let mut nodes = vec![(0, 0.0, Vec::from_iter(first_top..first_leaf))];
    for class in first_set..first_leaf + LEAVES {
        let (copies, count, from) = match class {
            _ if class < first_top => (1, 2000, first_leaf..first_leaf + LEAVES),
            _ if class < first_leaf => (40, 4, first_set..first_top),
            _ => (1, 0, 0..0),
        };
        for _ in 0..copies {
            let (cost, children) = pick(count, from.clone());
            nodes.push((class, cost, children));
        }
    }
    Dir::with_graph(graph(nodes))
}

fn peak_mebibytes(run: &Run) -> usize {
    let (_, rest) = run.stderr.split_once("peak memory ").unwrap();
    rest.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_unions_of_losing_nodes_take_no_memory() {
    // Kept, they would take 200 MB.
    let run = wide_unions(200).run("extract g.json --greedy --stats");
    assert!(peak_mebibytes(run.ok()) < 100, "{}", run.stderr);
}

/// In KiB. The allocator gives 64 MB of it to the signal thread. Under a lower cap, it does that only
/// in some runs.
const TIGHT_CAP: usize = 215_000;

#[test]
fn the_greedy_stage_falls_back_when_its_sets_find_no_memory() {
    // Sets that share nothing would take 200 MB before their allowance ends.
    const CLASSES: usize = 40_000;
    let mut rng = fastrand::Rng::with_seed(1);
    let node = |at: usize| {
        let class = at / 2;
        let near = class + 1..CLASSES.min(class + 20);
        let children = match near.is_empty() {
            true => vec![],
            false => vec![rng.usize(near), rng.usize(class + 1..CLASSES)],
        };
        (class, f64::from(rng.u8(1..10)), children)
    };
    let dir = Dir::with_graph(graph((0..2 * CLASSES).map(node)));
    dir.shell(&format!(
        r#"ulimit -v {TIGHT_CAP}; "$EBOOST" extract g.json --greedy --threads 1 -o r.json"#
    ))
    .ok();
    dir.run("check g.json r.json").ok();
}

#[test]
fn the_search_is_left_out_when_it_would_find_no_memory() {
    let dir = Dir::with_graph(crate::util::tangle(50_000));
    dir.shell(&format!(
        r#"ulimit -v {TIGHT_CAP}; "$EBOOST" extract g.json --threads 1 -o r.json"#
    ))
    .ok()
    .says("no memory for the search");
    dir.run("check g.json r.json").ok();
}

/// The least cap, to within a step, under which `extract --greedy` reads the graph and finds a term.
fn least_cap(dir: &Dir, step: usize) -> usize {
    let succeeds = |cap: &usize| {
        let script = format!(
            r#"ulimit -v {cap}; "$EBOOST" extract g.json --greedy --threads 1 -o r.json 2>&1; echo "code $?""#
        );
        dir.shell(&script).stdout.contains("code 0")
    };
    (step..1_000_000).step_by(step).find(succeeds).unwrap()
}

#[test]
fn a_run_that_has_a_term_returns_it_under_any_cap() {
    const STEP: usize = 8000;
    let mut warnings = 0;
    for (shape, size, limit, command) in [
        (Shape::SharedChains, 20_000, "", "extract --time-limit 1"),
        (
            Shape::Ladder,
            5000,
            "--max-delay min",
            "extract --time-limit 1",
        ),
        (
            Shape::Ladder,
            5000,
            "--max-delay min",
            "solve --time-limit 1 --alternatives 3",
        ),
    ] {
        let instance = shape.build(size);
        let node = |(id, node): (usize, &eboost_testkit::shapes::Node)| {
            let value = json!({"eclass": node.class, "cost": node.cost, "delay": node.delay, "children": node.children});
            (format!("n{id}"), value)
        };
        let nodes: Map<_, _> = instance.nodes.iter().enumerate().map(node).collect();
        let dir =
            Dir::with_graph(json!({"nodes": nodes, "root_eclasses": instance.roots}).to_string());
        let least = least_cap(&dir, STEP);
        // At about 64 MB more, the allocator may give it all to the signal thread before the graph is read.
        for steps in [1, 2, 3, 5, 12, 18] {
            let cap = least + steps * STEP;
            let run = dir.shell(&format!(
                r#"ulimit -v {cap}; "$EBOOST" {command} g.json {limit} -o r.json"#
            ));
            run.ok();
            warnings += usize::from(run.stderr.contains("no memory"));
            dir.run(&format!("check g.json r.json {limit}")).ok();
        }
    }
    assert!(warnings > 0, "no cap was tight enough to end a run");
}

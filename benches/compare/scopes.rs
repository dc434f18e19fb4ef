//! Many small loops, with and without a scope for each body.

use anyhow::{Context, Result};
use eboost_testkit::dialect::{Graph, Node};
use fastrand::Rng;

use crate::contender::Harness;
use crate::input::Input;
use crate::report::{Table, fit, ratio};

const LOOPS: usize = 10_000;

pub fn compare(harness: &Harness) -> Result<()> {
    let table = Table::new(&[
        ("classes of a body", 17),
        ("run", fit(&harness.contenders)),
        ("without s", 9),
        ("with scopes s", 13),
        ("time ratio", 10),
    ]);
    for classes in [3, 15, 40] {
        let file = tempfile::NamedTempFile::new()?;
        loops(classes).write(file.path(), false)?;
        let input = Input::new(file.path(), false)?;
        for run in &harness.contenders {
            let scoped = run.with_flags(["--scope=loop:0=10".into()]);
            let runs = [run.clone(), scoped.context("only eboost has scopes")?];
            let mut seconds = Vec::new();
            for outcome in harness.measure(&runs, &input)? {
                seconds.push(outcome.map_err(anyhow::Error::msg)?.usage.seconds);
            }
            table.row([
                classes.to_string(),
                run.to_string(),
                format!("{:.2}", seconds[0]),
                format!("{:.2}", seconds[1]),
                ratio(Some(seconds[1] / seconds[0])),
            ]);
        }
    }
    Ok(())
}

/// A body has two leaves. Each other class has three nodes, each over two of the five classes before it.
fn loops(classes: usize) -> Graph {
    let (mut graph, mut rng) = (Graph::default(), Rng::with_seed(1));
    let mut add = |op: &str, class, children, rng: &mut Rng| {
        let (op, cost, delay) = (op.into(), rng.u32(1..10).into(), None);
        graph.nodes.push(Node {
            op,
            class,
            children,
            cost,
            delay,
        });
    };
    let firsts = (0..LOOPS).map(|number| number * (classes + 1));
    for first in firsts.clone() {
        (first..first + 2).for_each(|class| add("leaf", class, Vec::new(), &mut rng));
        for class in (first + 2..first + classes).flat_map(|class| [class; 3]) {
            let child = |_| rng.usize(first.max(class.saturating_sub(5))..class);
            add("f", class, (0..2).map(child).collect(), &mut rng);
        }
        add("loop", first + classes, vec![first + classes - 1], &mut rng);
    }
    graph.roots = firsts.map(|first| first + classes).collect();
    graph
}

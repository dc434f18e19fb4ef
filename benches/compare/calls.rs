//! One library call on a small e-graph, from egg to a `RecExpr`, as a compiler makes per function.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use eboost::{FromEgg, KeyedBuilder, Settings};
use egg::{AstSize, Extractor, Id, Language, RecExpr, Rewrite, Runner, SymbolLang, rewrite};
use rayon::prelude::*;

use crate::report::{Table, geometric_mean, median, ratio, say};

type EGraph = egg::EGraph<SymbolLang, ()>;
type Call = fn(&EGraph, Id) -> RecExpr<SymbolLang>;

/// Each is rewritten for as long as it has fewer nodes than this.
const NODES: usize = 24;
const TERMS: [&str; 6] = [
    "(+ (* a 2) (* (+ a 0) (* b 1)))",
    "(* (+ x y) (+ (* x 1) y))",
    "(+ (* (f x) 2) (* (f x) (g y 0)))",
    "(+ (+ (* a b) (* a c)) (* d 2))",
    "(select (< (+ i 0) n) (load (+ p (* i 2))) (* (load p) 1))",
    "(- (* (+ u v) (- u v)) (* (* u 2) (+ v 0)))",
];

const CALLS: [(&str, Call); 4] = [
    ("egg's Extractor", |egraph, root| {
        Extractor::new(egraph, AstSize).find_best(root).1
    }),
    ("FromEgg", |egraph, root| from_egg(egraph, root, false)),
    ("KeyedBuilder", keyed),
    ("FromEgg, greedy", |egraph, root| {
        from_egg(egraph, root, true)
    }),
];

const ROUNDS: usize = 15;
const ROUND: Duration = Duration::from_millis(4);

fn from_egg(egraph: &EGraph, root: Id, greedy: bool) -> RecExpr<SymbolLang> {
    let mut settings = Settings::default();
    settings.greedy = greedy;
    let graph = FromEgg::new(egraph, &[root], |_, _| 1.0).expect("the e-graph is clean");
    let best = eboost::extract(graph.egraph(), &settings).expect("the root has a term");
    graph.term(&best).expect("the extraction is its own").0
}

fn keyed(egraph: &EGraph, root: Id) -> RecExpr<SymbolLang> {
    let mut builder = KeyedBuilder::new();
    for class in egraph.classes() {
        for node in class.iter() {
            builder.add_node(class.id, node, 1.0, node.children().iter().copied());
        }
    }
    builder.add_root(egraph.find(root));
    let (graph, mut term) = (
        builder.build().expect("the e-graph is clean"),
        RecExpr::default(),
    );
    let best = eboost::extract(graph.egraph(), &Settings::default()).expect("the root has a term");
    let made = graph.fold(&best, |_, &node, children| {
        let mut node = node.clone();
        node.children_mut().copy_from_slice(children);
        term.add(node)
    });
    made.expect("the extraction is its own");
    term
}

fn rules() -> Vec<Rewrite<SymbolLang, ()>> {
    vec![
        rewrite!("add-commutes"; "(+ ?a ?b)" => "(+ ?b ?a)"),
        rewrite!("mul-commutes"; "(* ?a ?b)" => "(* ?b ?a)"),
        rewrite!("add-associates"; "(+ (+ ?a ?b) ?c)" => "(+ ?a (+ ?b ?c))"),
        rewrite!("distributes"; "(* ?a (+ ?b ?c))" => "(+ (* ?a ?b) (* ?a ?c))"),
        rewrite!("factors"; "(+ (* ?a ?b) (* ?a ?c))" => "(* ?a (+ ?b ?c))"),
        rewrite!("add-zero"; "(+ ?a 0)" => "?a"),
        rewrite!("mul-one"; "(* ?a 1)" => "?a"),
        rewrite!("doubles"; "(* ?a 2)" => "(+ ?a ?a)"),
        rewrite!("shifts"; "(* ?a 2)" => "(<< ?a 1)"),
    ]
}

fn grow(term: &str) -> Result<(EGraph, Id)> {
    let runner = Runner::default()
        .with_expr(&term.parse()?)
        .with_hook(
            |runner| match runner.egraph.total_number_of_nodes() < NODES {
                true => Ok(()),
                false => Err("large enough".into()),
            },
        );
    let runner = runner.run(&rules());
    Ok((runner.egraph, runner.roots[0]))
}

/// The microseconds of one call.
fn time(call: impl Fn()) -> f64 {
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < ROUND {
        call();
        calls += 1;
    }
    start.elapsed().as_secs_f64() * 1e6 / f64::from(calls)
}

pub fn compare() -> Result<()> {
    let graphs: Vec<_> = TERMS.into_iter().map(grow).collect::<Result<_>>()?;
    let table = Table::new(&[
        ("nodes", 5),
        ("call", -15),
        ("term's nodes", 12),
        ("microseconds", 12),
        ("ratio", 7),
    ]);
    let mut ratios = vec![Vec::new(); CALLS.len()];
    for (egraph, root) in &graphs {
        // In turn, so that a change in the machine's load falls on all of them.
        let round = |_| CALLS.map(|(_, call)| time(|| drop(black_box(call(egraph, *root)))));
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        let micros = |call: usize| median(rounds.iter().map(|round| round[call]));
        for (at, (name, call)) in CALLS.into_iter().enumerate() {
            ratios[at].push(micros(at) / micros(0));
            table.row([
                egraph.total_number_of_nodes().to_string(),
                name.into(),
                call(egraph, *root).len().to_string(),
                format!("{:.1}", micros(at)),
                ratio(ratios[at].last().copied()),
            ]);
        }
    }
    for ((name, _), ratios) in CALLS.into_iter().zip(ratios) {
        let mean = ratio(geometric_mean(ratios.into_iter()));
        table.row([
            "all".into(),
            name.into(),
            String::new(),
            String::new(),
            mean,
        ]);
    }

    let many: Vec<_> = graphs.iter().cycle().take(100 * graphs.len()).collect();
    let call = |(egraph, root): &&(EGraph, Id)| drop(black_box(keyed(egraph, *root)));
    let round = |_| time(|| many.iter().for_each(call)) / time(|| many.par_iter().for_each(call));
    say(&format!(
        "\nFrom a rayon pool of {} threads, {} calls run {} as fast as one after another.",
        rayon::current_num_threads(),
        many.len(),
        ratio(Some(median((0..ROUNDS).map(round))))
    ));
    Ok(())
}

//! The library's writers and `info`.

use std::io::{self, ErrorKind};

use eboost::export::{write_csv, write_dot, write_json, write_plot, write_sexpr};
use eboost::{Builder, EGraph, Error, Extraction, Settings};

type Writer = fn(&EGraph, &Extraction, &mut Vec<u8>) -> io::Result<()>;
const SEXPR: Writer = |egraph, extraction, out| write_sexpr(egraph, extraction, out);
const JSON: Writer = |egraph, extraction, out| write_json(egraph, extraction, out);
const DOT: Writer = |egraph, extraction, out| write_dot(egraph, extraction, out);
const CSV: Writer = |_, extraction, out| write_csv(extraction, out);
const SVG: Writer = |_, extraction, out| write_plot(extraction, out);

/// Each node is its class, op, cost and children. Node `i` has the id `n{i}`.
fn egraph(nodes: &[(&str, &str, f64, &[&str])], roots: &[&str]) -> EGraph {
    let mut builder = Builder::new();
    for (index, (class, op, cost, children)) in nodes.iter().enumerate() {
        builder.add_node(&format!("n{index}"), class, op, *cost, children);
    }
    for root in roots {
        builder.add_root(root);
    }
    builder.build().unwrap()
}

fn written(egraph: &EGraph, writer: Writer) -> String {
    let extraction = eboost::extract(egraph, &Settings::default()).unwrap();
    let mut out = Vec::new();
    writer(egraph, &extraction, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// Each class uses the one before it `arity` times.
fn tower(height: usize, arity: usize) -> EGraph {
    let mut builder = Builder::new();
    builder.add_node("0.0", "0", "x", 1.0, &[]);
    for level in 1..=height {
        let (class, below) = (level.to_string(), (level - 1).to_string());
        let children = vec![below.as_str(); arity];
        builder.add_node(&format!("{level}.0"), &class, "f", 1.0, &children);
    }
    builder.add_root(&height.to_string());
    builder.build().unwrap()
}

#[test]
fn sexpr_binds_shared_terms_under_names_that_no_op_has() {
    let egraph = egraph(
        &[
            ("A", "t0", 1.0, &[]),
            ("B", "t1", 1.0, &[]),
            ("S", "-", 1.0, &["B", "A"]),
            ("R", "f", 1.0, &["S", "A"]),
            ("R", "dear", 9.0, &[]),
        ],
        &["R", "S"],
    );
    let expected = "(let t2 (- t1 t0))\n(root R (f t2 t0))\n(root S t2)\n";
    assert_eq!(written(&egraph, SEXPR), expected);
}

#[test]
fn sexpr_is_linear_when_the_tree_is_exponential() {
    let text = written(&tower(200, 2), SEXPR);
    assert_eq!(text.matches("(f ").count(), 200);
    assert!(text.ends_with("(root 200 (f t198 t198))\n"));

    let long = "x".repeat(1000);
    let nodes = [("X", &*long, 1.0, &[][..]), ("R", "f", 1.0, &["X"; 50])];
    let text = written(&egraph(&nodes, &["R"]), SEXPR);
    assert_eq!(text.matches(&long).count(), 1);
}

#[test]
fn a_deep_term_is_written_shallow() {
    let egraph = tower(50_000, 1);
    let text = written(&egraph, SEXPR);
    assert_eq!(text.matches("(f ").count(), 50_000);
    assert!(text.lines().all(|line| line.matches('(').count() <= 25));
    assert_eq!(written(&egraph, JSON).matches("\"op\"").count(), 50_001);
    assert_eq!(written(&egraph, DOT).matches("->").count(), 50_000);
}

#[test]
fn ops_and_ids_stay_text() {
    for (text, atom, label) in [
        ("a b) (c", "|a b) (c|", "a b) (c"),
        ("", "||", ""),
        ("a|b\\N", r"|a\|b\\N|", r"a|b\\N"),
        ("\"]; x [", "|\"]; x [|", "&quot;]; x ["),
        ("\"a string\"", "\"a string\"", "&quot;a string&quot;"),
        ("<b>&lt;", "|<b>&lt;|", "<b>&amp;lt;"),
        ("\u{1b}[2J\n", r"|\x1b;[2J\xa;|", r"\\u{1b}[2J\\n"),
        ("λ", "λ", "λ"),
    ] {
        let egraph = egraph(&[(text, text, 1.0, &[])], &[text]);
        assert_eq!(written(&egraph, SEXPR), format!("(root {atom} {atom})\n"));
        let dot = written(&egraph, DOT);
        assert!(dot.contains(&format!("label=\"root {label}\";")), "{dot}");
        assert!(dot.contains(&format!("[label=\"{label}\\n1\"")), "{dot}");
        let json: serde_json::Value = serde_json::from_str(&written(&egraph, JSON)).unwrap();
        assert_eq!(json["nodes"]["n0"]["op"], text);
        assert_eq!(json["root_eclasses"][0], text);
    }
}

#[test]
fn json_holds_the_chosen_nodes_and_their_class_data() {
    let mut builder = Builder::new();
    builder
        .add_node("dear", "X", "y", 7.0, &[])
        .add_node("x", "X", "x", 0.1, &[])
        .add_node("unused", "U", "u", 1.0, &[])
        .add_node("r", "R", "f", -2.0, &["dear", "X"])
        .set_type("X", "i64")
        .set_type("U", "i64")
        .add_name("R", "$top")
        .add_root("R");
    let json = written(&builder.build().unwrap(), JSON);
    let expected = serde_json::json!({
        "nodes": {
            "x": {"op": "x", "children": [], "eclass": "X", "cost": 0.1},
            "r": {"op": "f", "children": ["x", "x"], "eclass": "R", "cost": -2.0},
        },
        "root_eclasses": ["R"],
        "class_data": {"X": {"type": "i64"}, "R": {"let": "$top"}},
    });
    assert_eq!(json.parse::<serde_json::Value>().unwrap(), expected);
}

#[test]
fn dot_marks_the_chosen_nodes_only() {
    let egraph = egraph(
        &[
            ("X", "dear", 5.0, &[]),
            ("X", "cheap", 1.0, &[]),
            ("U", "unused", 1.0, &[]),
            ("R", "top", 1.0, &["X"]),
        ],
        &["R"],
    );
    let dot = written(&egraph, DOT);
    let line = |op| dot.lines().find(|line| line.contains(op)).unwrap();
    let marks = ["dear", "cheap", "unused", "top\\n"].map(|op| line(op).contains("class=chosen"));
    assert_eq!(marks, [false, true, false, true]);
}

#[test]
fn the_plot_and_its_table_end_in_the_result() {
    for (cost, text) in [(0.0, "0"), (-3.5, "-3.5"), (1e-9, "1e-9"), (1e308, "1e308")] {
        let egraph = egraph(&[("R", "r", cost, &[])], &["R"]);
        let csv = written(&egraph, CSV);
        assert!(csv.starts_with("seconds,stage,cost,lower_bound\n"));
        assert!(csv.ends_with(&format!(",verify,{text},{text}\n")), "{csv}");
        let svg = written(&egraph, SVG);
        assert!(svg.contains(&format!("dag cost {text}, optimal")), "{svg}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}

#[test]
fn an_extraction_of_another_graph_is_refused() {
    let own = egraph(&[("R", "r", 1.0, &[])], &["R"]);
    let extraction = eboost::extract(&own, &Settings::default()).unwrap();
    let others = [
        egraph(&[("Q", "r", 1.0, &[])], &["Q"]),
        egraph(&[("Q", "q", 1.0, &[]), ("R", "r", 1.0, &[])], &["R"]),
        egraph(&[("R", "r", 1.0, &["R"])], &["R"]),
    ];
    for other in &others {
        for writer in [SEXPR, JSON, DOT] {
            let mut out = Vec::new();
            let error = writer(other, &extraction, &mut out).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InvalidInput);
            assert!(out.is_empty());
        }
    }
}

const CYCLIC: [(&str, &str, f64, &[&str]); 6] = [
    ("R", "f", 1.0, &["A", "A", "R"]),
    ("R", "g", 2.0, &["A"]),
    ("A", "not", 1.0, &["B"]),
    ("B", "not", 1.0, &["A"]),
    ("B", "b", -4.0, &[]),
    ("U", "u", f64::INFINITY, &["U"]),
];

#[test]
fn info_counts_what_the_roots_reach() {
    let info = eboost::info(&egraph(&CYCLIC, &["R"]), &Settings::default()).unwrap();
    let expected = "                   classes      nodes      edges
graph                    4          6          7
reachable                3          5          6
after reductions         0          0          0

roots             \"R\"
cyclic classes    3 in 2 components, the largest of 2
costs             -4 to 2
forbidden nodes   1
distinct ops      5
largest class     2
largest arity     3";
    assert_eq!(info.to_string(), expected);
    assert!(info.warnings.is_empty());
}

#[test]
fn info_describes_a_graph_that_cannot_be_extracted() {
    let mut settings = Settings::default();
    let rootless = eboost::info(&egraph(&CYCLIC, &[]), &settings).unwrap();
    assert_eq!((rootless.reachable, rootless.cyclic_classes), (None, 4));
    assert!(rootless.warnings[0].contains("no roots"));

    let termless = eboost::info(&egraph(&CYCLIC, &["U"]), &settings).unwrap();
    assert_eq!((termless.reduced, termless.warnings.len()), (None, 1));

    settings.roots.push("absent".into());
    let refused = eboost::info(&egraph(&CYCLIC, &["R"]), &settings);
    assert!(matches!(refused, Err(Error::Roots { .. })));
}

//! Every command that extracts respects `--budget` and `--use`.

use std::fs;

use crate::util::{Run, run, run_in};

/// Each of `$p` and `$q` is a cheap `Hard` or a dear `Soft`. No term has `Unused`.
const PRODUCTS: &str = "
(datatype M (X) (Y) (Hard M) (Soft M :cost 5) (Pair M M) (Unused))
(let $p (Hard (X))) (union $p (Soft (X)))
(let $q (Hard (Y))) (union $q (Soft (Y))) (union $q (Soft (Soft (Y))))";

fn products(commands: &str, flags: &str) -> Run {
    let flags = Vec::from_iter(flags.split_whitespace());
    run(format!("{PRODUCTS} {commands}"), &flags)
}

fn warnings(run: &Run) -> usize {
    run.exits(0).stderr.matches("warning").count()
}

#[test]
fn extract_finds_the_cheapest_term_within_budget() {
    let pair = |flags| products("(extract (Pair $p $q))", flags);
    for (flags, cost, summary) in [
        ("--budget Hard=2", 5.0, r#"uses 2 of "Hard";"#),
        ("--budget Hard=1", 9.0, r#"uses 1 of "Hard";"#),
        ("--budget Hard=0 --greedy", 13.0, r#"uses 0 of "Hard";"#),
        ("--budget d=3 --use d:Hard=1.6", 9.0, r#"uses 1.6 of "d";"#),
        (
            "--budget Hard=1 --budget Soft=1 --max-delay min",
            9.0,
            r#"delay 3, uses 1 of "Hard", uses 1 of "Soft";"#,
        ),
    ] {
        assert_eq!(pair(flags).exits(0).says(summary).costs(), [cost]);
    }
    pair("--budget Hard=0 --objective tree")
        .exits(2)
        .says("dag objective");
    pair("--budget Hard=-1").exits(2).says("at least 0");
}

#[test]
fn a_shared_node_counts_once() {
    products("(extract (Pair $p $p))", "--budget Hard=1 --lets")
        .prints("(let $t0 (Hard (X)))\n(Pair $t0 $t0)\n");
}

#[test]
fn alternatives_are_within_budget() {
    products("(extract $p)", "--budget Hard=0 --alternatives 9").prints("(Soft (X))\n");
    products("(extract $p)", "--budget Hard=1 --alternatives 9").prints("(Hard (X))\n(Soft (X))\n");
}

#[test]
fn a_variant_over_budget_is_left_out() {
    for flags in ["--budget Hard=0", "--budget Hard=0 --max-delay min"] {
        for count in [1, 9] {
            let run = products(&format!("(extract $p {count})"), flags);
            run.prints("(\n   (Soft (X))\n)\n").says("optimal");
            assert_eq!(warnings(&run), 0);
        }
    }
    let below_the_top = products("(extract (Pair $p (Unused)) 9)", "--budget Hard=0");
    below_the_top.prints("(\n   (Pair (Soft (X)) (Unused))\n)\n");
    let each = products("(multi-extract 1 $p $q)", "--budget Hard=1");
    assert_eq!(each.exits(0).stdout.matches("Hard").count(), 2);
}

#[test]
fn a_variant_that_is_not_ruled_out_leaves_no_proof() {
    // `All` needs a vertex of each edge of a complete graph, so 19 of 20. A proof takes a search.
    let mut program = String::from(
        "(datatype* (M (Vertex i64) (Edge i64 i64 M) (All Edges) (Dear :cost 9999))
                    (sort Edges (Vec M)))",
    );
    let mut edges = String::new();
    for (a, b) in (0..20).flat_map(|a| (0..a).map(move |b| (a, b))) {
        program += &format!("(union (Edge {a} {b} (Vertex {a})) (Edge {a} {b} (Vertex {b})))");
        edges += &format!("(Edge {a} {b} (Vertex {a}))");
    }
    program += &format!("(union (Dear) (All (vec-of {edges}))) (extract (Dear) 2)");
    run(program, &["--budget", "Vertex=18", "--time-limit", "0"])
        .prints("(\n   (Dear)\n)\n")
        .says("though one may exist")
        .says("feasible: dag cost 9999,");
}

#[test]
fn terms_that_are_extracted_together_share_one_budget() {
    let dag = products("(multi-extract 1 :dag $p $q)", "--budget Hard=1");
    assert_eq!(dag.exits(0).stdout.matches("Hard").count(), 1);
    let tables = r#"(relation R (M)) (R $p) (R $q) (keep-best "R") (print-size Hard)"#;
    products(tables, "--budget Hard=1").prints("1\n");
}

#[test]
fn a_variant_inside_another_is_counted_once() {
    let commands = "(multi-extract 2 :dag $p (Pair $p $p))";
    let run = products(commands, "--budget Hard=1 --budget Soft=1");
    run.says(r#"uses 1 of "Hard", uses 1 of "Soft""#);
    assert_eq!((warnings(&run), run.costs()), (0, vec![8.0]));
}

#[test]
fn shared_lists_are_shortened_until_they_fit() {
    let unions = String::from_iter((1..6).map(|n| format!("(union (N 0) (N {n}))")));
    let program = format!("(datatype M (N i64)) {unions} (multi-extract 99 :dag (N 0))");
    for most in 1..=6 {
        let run = run(&program, &["--budget", &format!("N={most}")]);
        assert_eq!(run.stdout.matches("(N ").count(), most, "{run:?}");
        assert_eq!(warnings(&run), usize::from(most < 6));
    }
}

#[test]
fn no_term_within_budget_exits_with_1() {
    for commands in [
        "(extract $p)",
        "(extract $p 1)",
        "(extract $p 9)",
        "(multi-extract 2 $q $p)",
        "(multi-extract 1 :dag $p)",
        "(multi-extract 2 :dag $p)",
        r#"(relation R (M)) (R $p) (keep-best "R")"#,
    ] {
        products(commands, "--budget X=0")
            .exits(1)
            .says(r#"no term exists within the budget of 0 for "X""#);
    }
    let both = "--budget d=1 --use d:Hard=1 --use d:Soft=1";
    products("(multi-extract 2 :dag $p $q)", both)
        .exits(1)
        .says("no term exists");
}

#[test]
fn a_constant_stays_only_if_it_uses_no_resource() {
    let program = "(datatype M (X) (Num i64) (Sub M M) (Add M M))
        (union (Num 0) (Sub (X) (X))) (extract (Add (X) (Num 0)))";
    let with = |budget| run(program, &["--budget", budget]);
    with("Num=0").prints("(Add (X) (Sub (X) (X)))\n");
    with("0=0").prints("(Add (X) (Sub (X) (X)))\n");
    with("Sub=1").prints("(Add (X) (Num 0))\n");
}

#[test]
fn only_a_name_that_matches_nothing_warns() {
    let commands = "(extract (X)) (extract $p 2) (multi-extract 2 :dag $p)";
    for flags in [
        "--budget Unused=0",
        "--budget Hard=1",
        "--budget d=0 --use d:Unused=1",
    ] {
        assert_eq!(warnings(&products(commands, flags)), 0, "{flags}");
    }
    for (flags, words) in [
        ("--budget Hadr=0", r#""Hadr" (nearest: "Hard")"#),
        ("--budget d=0 --use d:Hadr=1", r#"(nearest: "Hard")"#),
        ("--budget d=9 --use d:Hard=1 --use d:Sotf=1", "Sotf"),
        ("--use d:Hard=1", "add --budget"),
    ] {
        products("(extract $p)", flags).exits(0).says(words);
        products("(extract $p 2)", flags).exits(0).says(words);
    }
}

#[test]
fn a_resource_named_like_a_constructor_means_the_same_for_every_expression() {
    products("(extract $p)", "--budget Hard=0 --use Hard:Unused=1").prints("(Hard (X))\n");
}

#[test]
fn output_appends_terms_within_budget() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::create_dir(path("facts")).unwrap();
    fs::write(path("p.egg"), format!(r#"{PRODUCTS} (output "out" $p 7)"#)).unwrap();
    for flag in ["--greedy", "--budget=Hard=0", "--exclude-op=Hard"] {
        run_in(folder.path(), &["p.egg", "-F", "facts", flag]).prints("");
    }
    assert_eq!(
        fs::read_to_string(path("facts/out")).unwrap(),
        "(Hard (X))\n7\n(Soft (X))\n7\n(Soft (X))\n7\n"
    );
    let missing = run_in(folder.path(), &["p.egg", "-F", "missing"]);
    missing.exits(1).says("missing/out");
}

#[test]
fn print_function_refuses_what_rules_terms_out() {
    let numbers = "(function f (i64) i64 :no-merge) (set (f 1) 2) (print-function f 9)";
    for flags in ["--budget Hard=0", "--max-delay 9", "--exclude-op Hard"] {
        for command in [
            "(print-function Hard)",
            "(run-schedule (print-function Hard 9))",
        ] {
            let run = products(command, flags);
            assert_eq!(run.exits(1).says("print-function shows").stdout, "");
        }
        products(numbers, flags).prints("(\n   (f 1) -> 2\n)\n");
    }
}

//! The ways to extract beside `(extract e)`. Each `.out` is what egglog-python 14 prints.

use std::fs;

use crate::judge::judge;
use crate::util::{run, sample};

fn program(name: &str) -> String {
    fs::read_to_string(sample(&format!("commands/{name}.egg"))).unwrap()
}

fn egglogs(name: &str) -> String {
    fs::read_to_string(sample(&format!("commands/{name}.out"))).unwrap()
}

/// Apart, `(A)` and `(B)` are cheapest as they stand. Together they do better to share `(S 0)`.
const SHARING: &str = "
    (datatype M (A :cost 20) (B :cost 20) (S i64 :cost 24) (F M) (G M) (Pair M M) (Big :cost 30)
        (Huge :cost 50) (Hole :unextractable))
    (union (A) (F (S 0))) (union (B) (G (S 0)))";

#[test]
fn where_the_dag_cost_changes_nothing_the_output_is_egglogs() {
    for name in [
        "own-class",
        "variant-lists",
        "keep-best",
        "node-limit",
        "folded-constant",
    ] {
        let run = run(program(name), &[]);
        assert!(!run.prints(&egglogs(name)).stderr.contains("warning"));
    }
}

#[test]
fn all_variants_are_one_for_each_node() {
    let run = run(program("all-variants"), &[]);
    run.says("optimal: dag cost 20, bound 20; 125 more, up to cost 20");
    assert_eq!(
        run.stdout.lines().count(),
        egglogs("all-variants").lines().count()
    );
    judge(&program("all-variants"));
}

#[test]
fn a_list_of_choices_has_one_variant() {
    let mut program = String::from("(datatype M (A i64) (B i64) (Nil) (Cons M M))");
    let mut list = String::from("(Nil)");
    for number in 0..24 {
        program += &format!("(union (A {number}) (B {number}))");
        list = format!("(Cons (A {number}) {list})");
    }
    let run = run(format!("{program} (extract {list} 1000000)"), &[]);
    assert_eq!(run.exits(0).stdout.lines().count(), 3);
}

#[test]
fn variants_are_ranked_and_chosen_by_dag_cost() {
    let variants = |count: usize, flags: &[&str]| {
        let unions = "(union (Big) (Huge)) (union (Big) (Pair (A) (B)))";
        run(
            format!("{SHARING} {unions} (extract (Big) {count})"),
            &[&["--lets"], flags].concat(),
        )
    };
    let shared = "(let $t0 (S 0))\n(\n   (Pair (F $t0) (G $t0))\n";
    variants(1, &[]).prints(&format!("{shared})\n"));
    variants(2, &[]).prints(&format!("{shared}   (Big)\n)\n"));
    variants(9, &["--alternatives", "1", "--time-limit", "60"])
        .prints(&format!("{shared}   (Big)\n   (Huge)\n)\n"))
        .says("optimal: dag cost 28, bound 28; 2 more, up to cost 50");
    variants(2, &["--objective", "tree"]).prints("(\n   (Big)\n   (Pair (A) (B))\n)\n");
    variants(1, &["--objective", "depth"]).prints("(\n   (Pair (A) (B))\n)\n");
    // `(Big)` is proved the best of its node, but nothing is proved of the pair.
    variants(9, &["--greedy", "--cost", "Big=2"]).says("feasible: dag cost 2;");
    variants(1, &["--cost", "Huge=2"]).prints("(\n   (Huge)\n)\n");
    let without = variants(9, &["--exclude-op", "S", "--exclude-op", "Big"]);
    without.prints("(\n   (Pair (A) (B))\n   (Huge)\n)\n");
    assert!(!without.stderr.contains("warning"), "{without:?}");
    assert_eq!(
        variants(9, &["--time-limit", "0", "--no-lets"])
            .stdout
            .lines()
            .count(),
        5
    );
}

#[test]
fn fewer_variants_are_the_first_of_all() {
    let mut program = format!("{SHARING} (constructor Of (i64 M) M)");
    for (number, term) in [
        "(Pair (A) (B))",
        "(Pair (A) (A))",
        "(Pair (Big) (Big))",
        "(Huge)",
    ]
    .iter()
    .enumerate()
    {
        program += &format!("(union (Of 9 (Hole)) (Of {} {term}))", number + 1);
    }
    let lines = |count: usize| {
        let run = run(
            format!("{program} (extract (Of 9 (Hole)) {count})"),
            &["--no-lets"],
        );
        Vec::from_iter(
            run.stdout
                .lines()
                .filter(|line| line.len() > 1)
                .map(String::from),
        )
    };
    let all = lines(99);
    assert_eq!(
        Vec::from_iter(all.iter().map(|line| &line[7..8])),
        ["2", "1", "3", "4"]
    );
    for count in 1..4 {
        assert_eq!(lines(count), all[..count]);
    }
}

#[test]
fn multi_extract_follows_the_rules_of_extract() {
    let program = program("multi-extract");
    let square = "(Mul (Mul (X) (X)) (Mul (X) (X)))";
    run(&program, &[]).prints(&egglogs("multi-extract").replace("(Pow (X) 4)", square));
    run(&program, &["--exclude-op", "Mul"]).prints(&egglogs("multi-extract"));
    assert_eq!(judge(&program), [(12.0, 9.0)]);

    let program = format!("{SHARING} (multi-extract 2 (A) (Hole) 7 (B))");
    judge(&program);
    let graph = run(program, &["--to-json", "-"]).graph();
    let best = eboost::extract(&graph, &Default::default()).unwrap();
    assert_eq!((best.cost, best.roots().len()), (28.0, 3));
}

#[test]
fn dag_extracts_all_its_terms_together() {
    let dag = |lets: &str, lists: &str| format!("(let (\n{lets} )\n (\n{lists} ))\n");
    let list = |terms: &[&str]| {
        let lines: String = terms.iter().map(|term| format!("      {term}\n")).collect();
        format!("   (\n{lines}   )\n")
    };
    let program = program("multi-extract-dag");
    run(&program, &["--exclude-op", "S", "--no-lets"]).prints(&egglogs("multi-extract-dag"));
    let lists = list(&["(Pair ?t1 (G ?t0))"]) + &list(&["?t1"]);
    run(&program, &[])
        .prints(&dag("   (?t0 (S 0))\n   (?t1 (F ?t0))\n", &lists))
        .says("optimal: dag cost 28");

    // The variants of `(A)` pay for `(A)` and `(S 0)`, so the pair takes those and `(G (S 0))`.
    let command = "(multi-extract 2 :dag (A) (Hole) (Pair (B) (B)) (Pair (B) (B)))";
    let lists = [
        list(&["(A)", "(F ?t0)"]),
        list(&[]),
        list(&["?t2"]),
        list(&["?t2"]),
    ];
    let lets = "   (?t0 (S 0))\n   (?t1 (G ?t0))\n   (?t2 (Pair ?t1 ?t1))\n";
    run(format!("{SHARING} {command}"), &[])
        .prints(&dag(lets, &lists.concat()))
        .says("dag cost 48");
    run(
        format!("{SHARING} (multi-extract 2 :dag (A) (Pair (A) (A)))"),
        &[],
    )
    .says("dag cost 47");
    run(format!("{SHARING} (multi-extract 1 :dag (Hole))"), &[]).prints(&dag("", &list(&[])));
}

#[test]
fn the_extractor_option_is_accepted() {
    run(program("extractor-option"), &[]).prints("(Pair (F (S 0)) (G (S 0)))\n");
    for command in [
        "extract (A) 2",
        "multi-extract 1 :dag (A) (B)",
        "keep-best \"A\"",
    ] {
        let plain = run(format!("{SHARING} ({command}) (print-size)"), &[]);
        let option = format!("{SHARING} ({command} :extractor greedy-dag) (print-size)");
        run(option, &[]).prints(&plain.exits(0).stdout);
    }
}

#[test]
fn keep_best_keeps_the_named_rows_and_one_shared_term_for_each_value() {
    let program = format!(
        r#"{SHARING} (sort Terms (Vec M)) (function best (i64) Terms :no-merge) (relation seen (M))
        (constructor Top (M) M) (union (Top (Big)) (Huge))
        (set (best 1) (vec-of (A))) (seen (B)) (S 5)
        (keep-best "best" "seen" "Top")
        (check (= (best 1) (vec-of (F (S 0)))) (seen (G (S 0))) (Top (Big)))
        (print-size A) (print-size B) (print-size S) (print-size Huge)
        (rewrite (F x) (A)) (run 1) (extract (best 1))"#
    );
    run(program, &[]).prints("0\n0\n1\n0\n(vec-of (A))\n");
    run(
        format!(r#"{SHARING} (keep-best "Pair") (print-size A)"#),
        &[],
    )
    .prints("0\n");
}

/// The sizes are those of egglog-python 14.
#[test]
fn a_node_limit_counts_the_rows_of_constructors() {
    let start = "(datatype N (Z) (S N) (D N)) (rule ((= e (S x))) ((S e) (D e))) (S (Z))";
    let others = "(relation r (N)) (function f (N) N :no-merge) (let $a (Z))
        (rule ((= e (S x))) ((r e) (set (f e) e)))";
    let scheduler = "(let-scheduler b (back-off :ban-length 2 :node-limit 20))";
    for schedule in [
        format!("(run-schedule {scheduler} (saturate (run-with b)))"),
        format!("{others} {scheduler} (run-schedule (seq (repeat 99 (run-with b))))"),
    ] {
        run(format!("{start} {schedule} (print-size S)"), &[]).prints("10\n");
    }
    // Whichever comes first stops the steps.
    for (until, size) in [("(D (Z))", "10\n"), ("(S (S (S (Z))))", "3\n")] {
        let schedule = format!("(run-schedule (saturate (run-with b :until {until})))");
        run(
            format!("{start} {scheduler} {schedule} (print-size S)"),
            &[],
        )
        .prints(size);
    }
    for option in [":limit 3", ":node-limit -1"] {
        let run = run(format!("(let-scheduler b (back-off {option}))"), &[]);
        run.exits(1).says(&format!("cannot apply {option}"));
    }
}

#[test]
fn the_first_variant_is_the_best_term() {
    let program = fs::read_to_string(sample("defaults/tied-variant.egg")).unwrap();
    run(&program, &[]).prints("(Z)\n(\n   (Z)\n)\n(\n   (\n      (Z)\n   )\n)\n");
    let both = run(format!("{program} (extract (Z) 2)"), &[]).stdout;
    assert!(both.ends_with("(\n   (Z)\n   (Many (vec-of (Z) (Z)))\n)\n"));
    // By name, the other one would come first.
    let tie = "(datatype M (B) (A)) (union (A) (B)) (extract (A)) (extract (A) 2)";
    run(tie, &[]).prints("(B)\n(\n   (B)\n   (A)\n)\n");
}

#[test]
fn a_sort_with_its_own_union_find_gives_the_leaders_term() {
    let program = fs::read_to_string(sample("defaults/term-encoding.egg")).unwrap();
    let more =
        r#"(extract (Dear) 2) (relation R (T)) (R (Dear)) (keep-best "R") (check (R (Cheap)))"#;
    run(format!("{program} {more}"), &[]).prints("(Cheap)\n(\n   (Cheap)\n)\n");
}

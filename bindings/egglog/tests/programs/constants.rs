//! A constant that a program has folded stays folded, under every command and flag.

use std::fs;

use crate::judge::judge;
use crate::util::{run, sample};

/// A program in `defaults/`, and the term that its first line gives as right.
fn with_answer(name: &str) -> (String, String) {
    let program = fs::read_to_string(sample(&format!("defaults/{name}.egg"))).unwrap();
    let answer = program.lines().next().unwrap().strip_prefix("; Right: ");
    let answer = format!("{}\n", answer.unwrap());
    (program, answer)
}

/// `$x` is needed anyway, so any op on it adds only its own cost.
fn beside_x(declarations: &str, constant: &str, rival: &str) -> String {
    format!(
        "(datatype* (X (Input :cost 50) (Step X X)) (Top (Both X C)) {declarations})
         (let $x (Step (Input) (Input))) (union {constant} {rival}) (extract (Both $x {rival}))"
    )
}

fn both(term: &str) -> String {
    format!("(Both (Step (Input) (Input)) {term})\n")
}

#[test]
fn a_constant_stays_under_every_flag() {
    for (name, cost) in [("constant", 4.0), ("wrapped-constant", 8.0)] {
        let (program, answer) = with_answer(name);
        let plain = run(&program, &[]);
        assert_eq!(plain.prints(&answer).says("optimal").costs(), [cost]);
        judge(&program);
        for flags in [
            "--greedy",
            "--value-cost 0",
            "--objective tree",
            "--objective depth",
            "--max-delay 9",
            "--max-delay min",
            "--max-delay 9 --delay X=0",
            "--budget X=1",
            "--alternatives 5",
        ] {
            run(&program, &Vec::from_iter(flags.split(' '))).prints(&answer);
        }
        let exported = run(&program, &["--to-json", "-"]).graph();
        let best = eboost::extract(&exported, &Default::default()).unwrap();
        assert_eq!(best.cost, cost);
    }
}

#[test]
fn a_constant_stays_under_every_command() {
    let (program, _) = with_answer("constant");
    for command in [
        "(extract (Add (X) (Num 2)) 9)",
        "(multi-extract 1 (Add (X) (Num 2)))",
        "(multi-extract 1 :dag (X) (Num 2))",
        "(multi-extract 9 :dag (Add (X) (Num 2)))",
        r#"(relation R (M)) (R (Add (X) (Num 2))) (keep-best "R") (print-function R 9)"#,
    ] {
        let run = run(format!("{program} {command}"), &[]);
        let (_, answer) = run.exits(0).stdout.split_once('\n').unwrap();
        assert!(
            answer.contains("(Num 2)") && !answer.contains("Rank"),
            "{run:?}"
        );
    }
}

#[test]
fn a_constant_is_known_in_any_wrappers() {
    let ints = "(I (Int i64)) (sort Ints (Vec I))";
    for (constructors, constant) in [
        ("(Ratio i64 i64)", "(Ratio 1 2)"),
        ("(Zero) (Next C)", "(Next (Next (Zero)))"),
        ("(Free I :cost 0) (Box C)", "(Box (Free (Int 1)))"),
        ("(Sized I i64)", "(Sized (Int 1) 32)"),
        ("(Complex I I)", "(Complex (Int 1) (Int 2))"),
        ("(Shape Ints)", "(Shape (vec-of (Int 150) (Int 4)))"),
    ] {
        let declarations = format!("{ints} (C (Of X) {constructors})");
        run(beside_x(&declarations, constant, "(Of $x)"), &[]).prints(&both(constant));
    }
}

#[test]
fn an_operation_on_constants_is_none() {
    for (declarations, operation) in [
        ("(C (Of X) (N i64) (Add C C))", "(Add (N 1) (N 2))"),
        ("(C (Of X) (N i64) (Pow C i64))", "(Pow (N 1) 2)"),
        (
            "(C (Of X) (N i64) (Sum Cs)) (sort Cs (Vec C))",
            "(Sum (vec-of (N 1) (N 2)))",
        ),
    ] {
        run(beside_x(declarations, operation, "(Of $x)"), &[])
            .prints(&both("(Of (Step (Input) (Input)))"));
    }
}

#[test]
fn only_a_node_below_the_top_constructors_cost_replaces_it() {
    let program = beside_x("(C (Of X :cost 2) (N i64 :cost 2))", "(N 7)", "(Of $x)");
    run(&program, &[]).prints(&both("(N 7)"));
    for flag in [
        "--cost=Of=1.5",
        "--cost=N=3",
        "--exclude-op=7",
        "--budget=N=0",
    ] {
        run(&program, &[flag]).prints(&both("(Of (Step (Input) (Input)))"));
    }
}

#[test]
fn a_wrapper_keeps_arithmetic_out_of_its_literal() {
    let program = "
        (datatype* (F (Ratio i64 :cost 2) (Div F F)) (V (Scalar F) (Both V V) (Pair F F)))
        (union (Ratio 1) (Div (Ratio 150) (Ratio 150)))";
    let wrapped = "(Both (Scalar (Ratio 150)) (Scalar (Ratio 1)))";
    run(format!("{program} (extract {wrapped})"), &[]).prints(&format!("{wrapped}\n"));
    run(
        format!("{program} (extract (Pair (Ratio 150) (Ratio 1)))"),
        &[],
    )
    .prints("(Pair (Ratio 150) (Div (Ratio 150) (Ratio 150)))\n");
}

#[test]
fn a_constant_gives_way_only_if_it_would_be_late() {
    let program = beside_x("(C (Of X) (Rom i64))", "(Rom 7)", "(Of $x)");
    let within = |limit| run(&program, &["--delay=Rom=8", "--max-delay", limit]);
    within("10").prints(&both("(Rom 7)"));
    for limit in ["9", "min"] {
        within(limit).prints(&both("(Of (Step (Input) (Input)))"));
    }
}

#[test]
fn a_tie_goes_to_the_constant_in_either_order() {
    for constructors in ["(Num i64) (Rank M)", "(Rank M) (Num i64)"] {
        let program = format!(
            "(datatype M {constructors} (X) (Add M M)) (union (Rank (X)) (Num 2))
             (extract (Add (X) (Num 2)))"
        );
        run(program, &[]).prints("(Add (X) (Num 2))\n");
    }
}

#[test]
fn other_constants_are_alternatives() {
    let program = "(datatype M (A i64) (B i64)) (union (A 1) (B 2)) (extract (A 1))";
    let run = run(program, &["--alternatives", "5"]);
    assert_eq!(run.exits(0).stdout.lines().count(), 2);
}

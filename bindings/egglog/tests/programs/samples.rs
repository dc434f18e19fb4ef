//! Small programs, each about one thing that an extractor must honour.

use std::fs;

use crate::judge::{confirm, judge};
use crate::util::{run, sample};

/// Each program's only optimum under DAG cost.
const OPTIMA: &[(&str, f64, &str)] = &[
    ("analysis", 5.0, r#"(Add (Var "x") (Num 7))"#),
    ("container", 5.0, "(Sum (vec-of (Num 1) (Num 2)))"),
    ("cut-root", 137.0, "(Num 44)) (Num 45))"),
    ("cut-unmarked", 2.0, "(V 40)"),
    (
        "free-variables",
        7.0,
        r#"(Any (set-of (Var "a") (Var "b") (Var "c")))"#,
    ),
    (
        "literals",
        10.0,
        r#"(from-string "3"))) (Flag true) (S "a \"q\" b") (Nil))"#,
    ),
    ("map", 7.0, r#"(Rec (map-of "a" (Num 1) "b" (Num 2)))"#),
    ("set-cost", 5.0, r#"(Fast (Var "x"))"#),
    ("sharing", 28.0, "(Pair (F (S)) (G (S)))"),
    (
        "type-of",
        6.0,
        r#"(Lam (Arr (Int) (Arr (Int) (Int))) (Var "f"))"#,
    ),
    ("unextractable", 5.0, r#"(Add (Var "x") (Num 7))"#),
];

#[test]
fn every_sample_has_egglogs_tree_cost_and_the_best_dag() {
    let expected = fs::read_to_string(sample("expected.tsv")).unwrap();
    assert_eq!(expected.lines().count(), 1 + OPTIMA.len());
    for line in expected.lines().skip(1) {
        let fields: Vec<&str> = line.split('\t').collect();
        let &(name, dag, ending) = OPTIMA.iter().find(|row| row.0 == fields[0]).unwrap();
        let program = fs::read_to_string(sample(&format!("{name}.egg"))).unwrap();
        assert_eq!(
            judge(&program),
            [(fields[1].parse().unwrap(), dag)],
            "{name}"
        );
        let run = run(&program, &[]);
        assert!(
            run.says("optimal").stdout.trim_end().ends_with(ending),
            "{run:?}"
        );
    }
}

#[test]
fn every_kind_of_value_comes_back_as_egglog() {
    let values = [
        ("i64", "-9223372036854775808"),
        ("f64", "1e300"),
        ("f64", "-2.0"),
        ("f64", "inf"),
        ("bool", "false"),
        ("Unit", "()"),
        ("String", r#""a\\b \"c\"\n\t(é;""#),
        ("BigInt", "(<< (bigint 1) 80)"),
        ("BigRat", "(bigrat (bigint -2) (bigint 6))"),
        ("Rational", "(rational 2 4)"),
        ("Ints", "(vec-empty)"),
        ("Terms", "(vec-empty)"),
        ("Terms", "(vec-of $one $one)"),
        ("Nested", "(vec-of (vec-of $one) (vec-of $one (Num 2)))"),
        ("Members", "(set-empty)"),
        ("Members", "(set-of (Num 2) $one)"),
        ("Bag", "(multiset-of $one (Num 2) $one)"),
        ("Table", "(map-empty)"),
        ("Table", "(map-insert (map-empty) $one 1)"),
        ("Both", r#"(pair "k" $one)"#),
        ("Closure", r#"(unstable-fn "Add" $one)"#),
    ];
    let mut program = String::from(
        "(datatype M (Num i64) (Add M M)) (let $one (Num 1))
         (sort Ints (Vec i64)) (sort Terms (Vec M)) (sort Nested (Vec Terms))
         (sort Members (Set M)) (sort Bag (MultiSet M)) (sort Table (Map M i64))
         (sort Both (Pair String M)) (sort Closure (UnstableFn (M) M))",
    );
    for (number, (sort, value)) in values.iter().enumerate() {
        program += &format!(
            "(constructor Of{number}_ ({sort} {sort}) M) (extract (Of{number}_ {value} {value}))"
        );
    }
    program += "(extract 5) (extract (set-of $one))";
    assert_eq!(judge(&program).len(), values.len() + 2);

    // The same terms, by way of `--to-json` and `eboost extract --term`.
    let graph = run(&program, &["--to-json", "-"]).graph();
    let mut text = Vec::new();
    let best = eboost::extract(&graph, &Default::default()).unwrap();
    eboost::export::write_sexpr(&graph, &best, &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let (roots, lets): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with("(root"));
    let mut egraph = egglog_experimental::new_experimental_egraph();
    egraph.parse_and_run_program(None, &program).unwrap();
    assert_eq!(roots.len(), values.len() + 2);
    for (number, ((_, value), root)) in values.iter().zip(roots).enumerate() {
        let expr = format!("(Of{number}_ {value} {value})");
        let expr = egraph.parser.get_expr_from_string(None, &expr).unwrap();
        let term = root
            .splitn(3, ' ')
            .nth(2)
            .unwrap()
            .strip_suffix(')')
            .unwrap();
        confirm(&mut egraph, &expr, &lets.concat(), &[term]);
    }
}

#[test]
fn subsumed_deleted_and_unextractable_rows_are_never_chosen() {
    let program = r#"
        (datatype M (Dear :cost 9) (Subsumed) (Deleted) (Hidden :unextractable) (Wrap M))
        (constructor Hole (String) M :unextractable)
        (function best (i64) M :no-merge)
        (relation seen (M))
        (let $e (Dear))
        (union $e (Subsumed)) (union $e (Deleted)) (union $e (Hidden))
        (union $e (Wrap (Hole "unextractable: false")))
        (set (best 0) $e) (seen $e)
        (subsume (Subsumed)) (delete (Deleted))
        (extract $e) (extract (best 0)) (extract (seen $e))"#;
    run(program, &[]).prints("(Dear)\n(Dear)\n(seen (Dear))\n");
    assert_eq!(judge(program).len(), 3);
}

#[test]
fn pop_restores_rows_costs_and_declarations() {
    let program = "
        (with-dynamic-cost (datatype M (A :cost 5) (B :cost 7)))
        (union (A) (B))
        (push) (set-cost (B) 0) (extract (A)) (pop)
        (push) (constructor C () M) (union (A) (C)) (extract (A)) (pop)
        (push) (constructor C () M :unextractable) (union (A) (C)) (extract (A)) (pop)";
    run(program, &[]).prints("(B)\n(C)\n(A)\n");
    assert_eq!(judge(program), [(0.0, 0.0), (1.0, 1.0), (5.0, 5.0)]);
}

#[test]
fn variants_are_equal_terms_and_other_commands_print_as_in_egglog() {
    let program = "
        (datatype M (A :cost 20) (B :cost 20) (S :cost 25) (F M) (G M) (Pair M M))
        (let $e (Pair (A) (B))) (union (A) (F (S))) (union (B) (G (S)))
        (extract (A) 2) (extract $e 1) (multi-extract 1 $e (A))
        (print-size) (print-function Pair 5)
        (extract $e 0) (extract $e (- 1 1))
        (run-schedule (print-size F) (extract $e) (print-size G))
        (fail (extract $e -1)) (fail (extract $e 1 2))";
    assert_eq!(judge(program), [(41.0, 28.0); 3]);
}

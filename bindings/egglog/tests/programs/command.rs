//! What the command prints, its flags and its errors.

use std::fs;
use std::process::{Command, Stdio};

use crate::judge::judge;
use crate::util::{BINARY, run, run_in};

const MATH: &str = "(datatype M (Num i64) (Add M M) (Double M :cost 3) (Unused))";

#[test]
fn shared_subterms_get_names_that_the_program_lacks() {
    let program = format!(
        "{MATH} (let $t0 (Num 1)) (let t1 (Add $t0 $t0)) (extract (Add t1 t1)) (extract t1)"
    );
    run(&program, &["--lets"]).prints(
        "(let $t2 (Num 1))\n(let $t3 (Add $t2 $t2))\n(Add $t3 $t3)\n\
         (let $t4 (Num 1))\n(Add $t4 $t4)\n",
    );
}

#[test]
fn a_term_of_exponential_size_is_printed_in_linear_space() {
    let mut program = format!("{MATH} (let $x0 (Num 0))");
    for level in 0..60 {
        program += &format!("(let $x{} (Add $x{level} $x{level}))", level + 1);
    }
    program += "(extract $x60)";
    let dag = run(&program, &[]);
    assert_eq!((dag.costs(), dag.stdout.lines().count()), (vec![62.0], 61));
    run(&program, &["--no-lets"])
        .exits(1)
        .says("leave out --no-lets");
    let tree = run(&program, &["--objective", "tree"]);
    tree.says("feasible").says("over 2^53");
}

#[test]
fn a_term_is_printed_as_in_egglog_up_to_a_million_nodes() {
    // `$xN` has 3 * 2^N - 1 nodes.
    let doubled = |levels: usize, flags: &[&str]| {
        let level = |level| format!("(let $x{} (Add $x{level} $x{level}))", level + 1);
        let lets: String = (0..levels).map(level).collect();
        let program = format!("{MATH} (let $x0 (Num 0)) {lets} (extract $x{levels})");
        run(program, flags).exits(0).stdout.matches("(let ").count()
    };
    assert_eq!([doubled(18, &[]), doubled(19, &[])], [0, 19]);
    assert_eq!(doubled(19, &["--no-lets"]), 0);
    assert_eq!(doubled(1, &["--lets", "--mode", "interactive"]), 1);
    assert_eq!(doubled(1, &["--lets", "--no-lets"]), 0);

    let text = r#"(extract "a\n\tb")"#;
    run(text, &[]).prints("\"a\n\tb\"\n");
    run(text, &["--lets"]).prints("\"a\\n\\tb\"\n");
}

#[test]
fn a_huge_cost_that_is_not_chosen_leaves_the_proof() {
    let program = "(datatype M (A :cost 9223372036854775807) (B)) (union (A) (B)) (extract (A))";
    assert_eq!(judge(program), [(1.0, 1.0)]);
    run(program, &[]).says("optimal");
}

#[test]
fn excluded_ops_are_avoided_and_only_unknown_ones_warn() {
    let program = format!(
        "{MATH} (let $e (Add (Num 1) (Num 1))) (union $e (Double (Num 1))) (extract $e) (extract $e)"
    );
    let args = ["Add", "Unused", "Doubel"].map(|op| format!("--exclude-op={op}"));
    let run = run(program, &args.each_ref().map(String::as_str));
    run.prints("(Double (Num 1))\n(Double (Num 1))\n")
        .says("Doubel");
    assert_eq!(run.stderr.matches("warning").count(), 1, "{run:?}");
}

#[test]
fn a_cost_table_replaces_the_programs_costs() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(
        crate::util::sample("set-cost.egg"),
        folder.path().join("p.egg"),
    )
    .unwrap();
    fs::write(
        folder.path().join("c.json"),
        r#"{"Slow": 7, "Fast": 9, "\"x\"": 0}"#,
    )
    .unwrap();
    let run = |flags: &[&str]| run_in(folder.path(), &[&["p.egg"], flags].concat());
    let slow = run(&["--costs", "c.json"]);
    assert_eq!(slow.prints("(Slow (Var \"x\"))\n").costs(), [8.0]);
    let fast = run(&[
        "--cost", "Fast=0.5", "--costs", "c.json", "--cost", "fast=1",
    ]);
    assert_eq!(fast.says(r#""fast" (nearest: "Fast")"#).costs(), [1.5]);
    run(&["--cost", "fast=1"]).exits(1).says("only in case");
    run(&["--cost", "Fast=quick"])
        .exits(2)
        .says("a finite number");
    run(&["--costs", "p.egg"]).exits(2).says("p.egg: line 1");
    run(&["--costs", "c.json", "--to-json", "c.json"])
        .exits(2)
        .says("the same file as the input");
}

#[test]
fn a_failure_names_its_place_and_keeps_what_came_before() {
    let start = "(with-dynamic-cost (datatype M (A) (H :unextractable))) (extract 1)\n";
    for (rest, words) in [
        ("(extract (H))", "this M has no term"),
        ("(set-cost (A) -4) (extract (A))", "the cost -4"),
        ("(extract (Missing))", "Missing"),
        ("(extract (A) -1)", "negative"),
        ("(extract)", "write (extract EXPR"),
        ("(extract (A) \"2\")", "give one of the sort i64"),
        ("(extract (A) :extractor tree)", "give greedy-dag"),
        ("(multi-extract 0 (A))", "a positive count"),
        ("(multi-extract 1 :dag)", "write (multi-extract COUNT"),
        ("(keep-best)", "write (keep-best"),
        ("(keep-best 1)", "give one of the sort String"),
        ("(keep-best \"none\")", "no table \"none\""),
        ("(H) (keep-best \"H\")", "this M has no term"),
        ("(check (= 1 2))", "Check failed"),
    ] {
        let run = run(format!("{start}{rest}"), &[]);
        run.exits(1).says(words).says("In 2:").says("p.egg");
        assert_eq!(run.stdout, "1\n");
    }
    run(format!("{start}(fail (extract (H)))"), &[]).prints("1\n");
    run(format!("{start}(fail (extract (A)))"), &[]).exits(1);
    run(format!("{start}(extract (A))"), &["--exclude-op", "A"])
        .exits(1)
        .says("excluded");
}

#[test]
fn bad_usage_and_unreadable_programs_exit_with_2() {
    run("", &["--threads", "0"])
        .exits(2)
        .says("cannot run on 0 threads");
    run("", &["--time-limit", "-1"]).exits(2).says("seconds");
    run("", &["--value-cost", "-1"]).exits(2).says("at least 0");
    for flag in ["--proofs", "--proof-testing", "--term-encoding"] {
        run("", &[flag]).exits(2).says("are not supported");
    }
    run(r#"{"nodes": {}}"#, &[]).exits(2).says("eboost extract");
    run(b"\n(extract \"caf\xe9\")", &[])
        .exits(2)
        .says("p.egg: line 2");
    run_in(".".as_ref(), &["missing.egg"])
        .exits(2)
        .says("cannot read missing.egg");
}

#[test]
fn a_byte_order_mark_gives_the_encoding() {
    let text = "\u{feff}(extract \"é\")\r\n";
    run(text, &[]).prints("\"é\"\n");
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    run(wide, &[]).prints("\"é\"\n");
}

#[test]
fn a_carriage_return_ends_a_comment() {
    run("; one\r(extract 1)\r", &[]).prints("1\n");
}

#[test]
fn included_files_and_facts_work_as_in_egglog() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    fs::create_dir(folder.path().join("facts")).unwrap();
    write("facts/n.tsv", "4\n5\n");
    write(
        "inner.egg",
        &format!("{MATH} (extract (Add (Num 1) (Num 1)))"),
    );
    write(
        "p.egg",
        r#"(include "inner.egg") (input Num "n.tsv") (print-size Num)"#,
    );
    run_in(folder.path(), &["p.egg", "-F", "facts"]).prints("(Add (Num 1) (Num 1))\n3\n");
}

#[test]
fn several_programs_run_on_one_e_graph() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(
        path("a.egg"),
        format!("{MATH} (let $x (Num 1)) (extract $x)"),
    )
    .unwrap();
    fs::write(
        path("b.egg"),
        "(rewrite (Num 1) (Double $x)) (run 1) (extract (Add $x $x))",
    )
    .unwrap();
    let run = |flags: &[&str]| run_in(folder.path(), &[&["a.egg", "b.egg"], flags].concat());
    run(&[]).prints("(Num 1)\n(Add (Num 1) (Num 1))\n");
    run(&["--mode", "interactive"]).prints("(Num 1)\n(done)\n(Add (Num 1) (Num 1))\n(done)\n");
    assert_eq!(run(&["--mode", "no-messages"]).prints("").stderr, "");
    let desugared = run(&["--mode", "desugar"]);
    assert!(
        desugared
            .exits(0)
            .stdout
            .contains("(constructor Num (i64) M)"),
        "{desugared:?}"
    );
    assert!(!desugared.stdout.contains("eboost"), "{desugared:?}");
    assert_eq!(run(&["missing.egg"]).exits(2).stdout, "");

    run(&[
        "--to-dot",
        "--save-report",
        "r.json",
        "--report-level",
        "with-plan",
    ])
    .exits(0);
    let read = |name| fs::read_to_string(path(name)).unwrap();
    assert!(!read("a.dot").contains("Add") && read("b.dot").contains("Add"));
    let report: serde_json::Value = serde_json::from_str(&read("r.json")).unwrap();
    assert_eq!(report["updated"], true);
    run(&[
        "--to-dot",
        "--max-functions=1",
        "--serialize-split-primitive-outputs",
    ])
    .says("is truncated");
    assert!(read("b-split.dot").starts_with("digraph"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(BINARY);
    command
        .arg(crate::util::sample("map.egg"))
        .stdout(writer)
        .stderr(Stdio::null());
    assert!(command.status().unwrap().success());
}

const ADDERS: &str = "
(datatype M (X) (Ripple M :cost 3) (Skip M :cost 4) (Tree M :cost 6) (Pair M M))
(union (Ripple (X)) (Skip (X)))
(union (Ripple (X)) (Tree (X)))";

#[test]
fn alternatives_are_whole_terms_cheapest_first() {
    let best = |expr, flags| run(format!("{ADDERS} (extract {expr})"), flags);
    best("(Tree (X))", &["--alternatives", "8"])
        .prints("(Ripple (X))\n(Skip (X))\n(Tree (X))\n")
        .says("2 more, up to cost 7");
    best("(Tree (X))", &["--alternatives", "8", "--differ", "2"]).prints("(Ripple (X))\n");
    best("(Tree (X))", &["--differ", "2"]).says("--differ has no effect by itself");
    best(
        "(Pair (Tree (X)) (Skip (X)))",
        &["--alternatives", "1", "--lets"],
    )
    .prints("(let $t0 (Ripple (X)))\n(Pair $t0 $t0)\n(let $t1 (Skip (X)))\n(Pair $t1 $t1)\n");
}

#[test]
fn a_delay_limit_holds_for_every_term() {
    let program = format!("{ADDERS} (extract (Tree (X)) 9)");
    let within = |limit| {
        run(
            &program,
            &[
                "--delay",
                "Ripple=8",
                "--delay",
                "Skip=4",
                "--max-delay",
                limit,
            ],
        )
    };
    within("5")
        .prints("(\n   (Skip (X))\n   (Tree (X))\n)\n")
        .says("delay 5");
    within("min").prints("(\n   (Tree (X))\n)\n");
    within("1").exits(1).says("the least delay is 2");
    run(&program, &["--max-delay", "3", "--objective", "tree"])
        .exits(2)
        .says("dag objective");
    run(&program, &["--max-delay", "3", "--delay", "X=-1"])
        .exits(2)
        .says("at least 0");
}

//! The graphs that egglog exports. Where a term must be egglog, egglog itself checks it.

use std::fs;

use serde_json::{Value, json};

use crate::util::{Dir, Run, gzip, python};

const CANNOT_TELL: &str = "exclude each with --exclude-op, or run the program with eboost-egglog";
const IN_FULL: &str = "--max-calls-per-function";

fn sample(name: &str) -> String {
    format!("{}/tests/data/egglog/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A folder with a sample as `g.json` and `p.egg`. By that name, eboost does not find the program.
fn with_sample(name: &str) -> Dir {
    let dir = Dir::with_graph(fs::read(sample(&format!("{name}.json"))).unwrap());
    dir.write("p.egg", fs::read(sample(&format!("{name}.egg"))).unwrap());
    dir
}

/// Runs `p.egg` in egglog, and then a Python statement about its `egraph`.
#[track_caller]
fn egglog(dir: &Dir, then: &str) {
    let script = format!(
        "from egglog.bindings import EGraph
egraph = EGraph()
run = lambda file: egraph.run_program(*egraph.parse_program(open(file, encoding='utf-8').read()))
save = lambda graph: open('g.json', 'w', encoding='utf-8').write(graph.to_json())
run('p.egg')
{then}"
    );
    Run::wait(
        dir.command(&python())
            .args(["-c", &script])
            .spawn()
            .unwrap(),
    )
    .ok();
}

/// A folder with a program, and what egglog exports for it under these limits.
fn exported(program: &str, limits: &str) -> Dir {
    let dir = Dir::new();
    dir.write("p.egg", program);
    egglog(&dir, &format!("save(egraph.serialize([], {limits}))"));
    dir
}

/// The term in the file `term`, once egglog has found it equal to `$e`.
#[track_caller]
fn confirmed_term(dir: &Dir) -> String {
    let text = dir.read("term");
    let (lets, root) = text.rsplit_once("(root ").unwrap();
    let term = root.split_once(' ').unwrap().1.strip_suffix(")\n").unwrap();
    dir.write(
        "check.egg",
        format!("{lets}(let $term {term}) (check (= $term $e))"),
    );
    egglog(dir, "run('check.egg')");
    term.to_owned()
}

#[test]
fn each_sample_gets_egglogs_term_and_cost() {
    let expected = fs::read_to_string(sample("expected.tsv")).unwrap();
    let whole = expected
        .lines()
        .skip(1)
        .filter(|line| !line.starts_with("cut-"));
    assert_eq!(whole.clone().count(), 9);
    for line in whole {
        let [name, cost, term] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let dir = with_sample(name);
        let alone = dir.run("extract g.json --root e");
        assert!(!alone.ok().says(CANNOT_TELL).stderr.contains("truncated"));
        dir.write("g.egg", dir.read("p.egg"));
        let result = dir.run("extract g.json --root e --objective tree -o - --term term");
        let result = result.json();
        assert_eq!(result["cost"], cost.parse::<f64>().unwrap(), "{name}");
        assert_eq!(result["warnings"], Value::Null);
        // The table has its quotes without their backslashes.
        assert_eq!(confirmed_term(&dir).replace('\\', ""), term);
    }
}

#[test]
fn a_class_that_holds_a_value_takes_it() {
    for (name, function) in [("analysis", "hi"), ("free-variables", "fv")] {
        let dir = with_sample(name);
        for command in ["extract", "solve"] {
            let run = dir.run(&format!(
                "{command} g.json --root e --cost {function}=-9 --term -"
            ));
            assert!(!run.ok().stdout.contains(function), "{run:?}");
        }
    }
    let dir = with_sample("analysis");
    let choices = json!({"choices": {"M-1": "function-0-Num", "i64-7": "function-0-hi",
        "M-0": "function-0-Var", "String-0": "primitive-String-0"}});
    dir.write("r.json", choices.to_string());
    dir.run("check g.json r.json --root M-1")
        .exits(1)
        .says("a row of an egglog function");
    dir.run("extract g.json --root e --exclude-op 7")
        .exits(1)
        .says("no finite term");
}

#[test]
fn set_cost_reaches_every_command_and_yields_to_a_table() {
    let dir = with_sample("set-cost");
    dir.run("extract g.json --root e -o r.json --dot g.dot")
        .ok();
    assert!(dir.read("g.dot").contains(r"Slow\n100"));
    assert!(
        dir.run("check g.json r.json")
            .ok()
            .stdout
            .contains("cost 5,")
    );
    assert_eq!(
        dir.run("extract g.json --root e --cost Slow=2").json()["cost"],
        4.0
    );

    dir.run("compile g.json --root e -o g.lp --start g.sol --solver gurobi")
        .ok();
    let decoded = dir.run("decode g.sol -o - --term term");
    assert_eq!(decoded.says(CANNOT_TELL).json()["cost"], 5.0);
    assert_eq!(confirmed_term(&dir), r#"(Fast (Var "x"))"#);
}

#[test]
fn set_cost_applies_to_one_row_in_each_form_of_export() {
    let dir = exported(
        "(with-dynamic-cost (datatype M (Num i64))) (let $e (Num 1))
         (union $e (Num 2)) (union $e (Num 3)) (set-cost (Num 1) 7) (set-cost (Num 2) 7)
         (set-cost (Num 3) 4)",
        "",
    );
    let cost = || dir.run("extract g.json --root e").json()["cost"].clone();
    assert_eq!(cost(), 5.0);
    egglog(
        &dir,
        "g = egraph.serialize([]); g.split_classes(egraph, set()); save(g)",
    );
    assert!(dir.read("g.json").contains("split-"));
    assert_eq!(cost(), 5.0);
    let negative = "(with-dynamic-cost (datatype M (A))) (let $e (A)) (set-cost (A) -4)";
    let run = exported(negative, "").run("extract g.json --root e");
    run.exits(2).says("the cost -4");
}

/// `$e` has the dear term `(Dear)`, and a cheap one for each way to rule a table out.
const DECLARATIONS: &str = r#"
    ; (constructor Dear () M :unextractable)
    (datatype M (Dear :cost 9) (Variant :unextractable) (Text String :cost 9))
    (datatype* (sort Ms (Vec M)) (N (Inner :unextractable)))
    (constructor Wrap (N) M)
    (with-dynamic-cost (constructor Dynamic () M :unextractable))
    (push) (constructor Again () M) (pop) (constructor Again () M :unextractable)
    (function best () M :merge (Text ") :unextractable \" ;"))
    (let $e (Dear)) (set (best) $e)
    (union $e (Variant)) (union $e (Wrap (Inner))) (union $e (Dynamic)) (union $e (Again))"#;

#[test]
fn the_program_beside_an_export_says_what_may_be_extracted() {
    let dir = exported(DECLARATIONS, "");
    let is_right = |file: &str| {
        let result = dir.run(&format!("extract {file} --root e")).json();
        assert_eq!(
            (&result["cost"], &result["warnings"]),
            (&json!(9.0), &Value::Null)
        );
    };
    dir.run("extract g.json --root e -o wrong.json").ok();
    let wide = format!("\u{feff}{}", DECLARATIONS.replace('\n', "\r\n"));
    let wide = Vec::from_iter(wide.encode_utf16().flat_map(u16::to_le_bytes));
    for program in [&wide, &br#"(include "g.egg") (include "p.egg")"#.to_vec()] {
        dir.write("g.egg", program);
        is_right("g.json");
    }
    dir.write("g.json.gz", gzip(dir.read("g.json")));
    dir.write("g-split.json", dir.read("g.json"));
    is_right("g.json.gz");
    is_right("g-split.json");
    let check = dir.run("check g.json wrong.json");
    check.exits(1).says(":unextractable constructor");

    dir.write("g.egg", DECLARATIONS.replace("Wrap", "Other"));
    let stale = dir.run("extract g.json --root e");
    stale.ok().says(r#"g.egg does not declare "Wrap":"#);
    for (program, words) in [
        (
            "\n(datatype M",
            "g.egg: line 2: this bracket is never closed",
        ),
        ("(sort M))", "closes nothing"),
        ("(include \"p", "string is never closed"),
        ("(sort M :internal-uf Leader)", ":internal-uf"),
    ] {
        dir.write("g.egg", program);
        dir.run("extract g.json --root e").exits(2).says(words);
    }
}

#[test]
fn an_export_keeps_its_folded_constants() {
    let program = "(datatype M (Num i64) (X) (Rank M) (Add M M))
        (union (Rank (X)) (Num 2)) (let $e (Add (X) (Num 2)))";
    let dir = exported(program, "");
    for command in ["extract", "solve"] {
        let run = dir.run(&format!("{command} g.json --root e --term term"));
        run.ok().says("optimal: dag cost 4");
        assert_eq!(confirmed_term(&dir), "(Add (X) (Num 2))");
    }
    // A term that computes the constant is valid all the same.
    let mut result = dir.run("extract g.json --root e --exclude-op Num").json();
    result["status"] = json!("feasible");
    dir.write("r.json", result.to_string());
    dir.run("check g.json r.json").ok();
    let resumed = dir.run("extract g.json --root e --from r.json");
    assert_eq!(resumed.says("folded constant").json()["cost"], 4.0);
}

#[test]
fn split_classes_are_joined_again() {
    let run = Dir::with_case("split-classes.json").run("extract g.json --root $r");
    assert_eq!(run.says("optimal").json()["cost"], 10.0);
    for name in ["analysis", "free-variables", "sharing"] {
        let dir = with_sample(name);
        let results = || {
            let result = dir.run("extract g.json --root e --budget Var=9").json();
            (result, dir.run("info g.json --root e").stdout)
        };
        egglog(&dir, "save(egraph.serialize([]))");
        let whole = results();
        egglog(
            &dir,
            "g = egraph.serialize([]); g.split_classes(egraph, {'A', 'Num'}); save(g)",
        );
        assert!(dir.read("g.json").contains("split-"));
        assert_eq!(results(), whole, "{name}");
    }
}

#[test]
fn inlined_leaves_are_refused() {
    let is_refused = |dir: &Dir| {
        let run = dir.run("extract g.json --root e");
        run.exits(2).says("--serialize-n-inline-leaves");
    };
    is_refused(&Dir::with_case("inlined-leaves.json"));
    for name in ["container", "literals", "set-cost", "sharing"] {
        for inline in ["inline_leaves", "saturate_inline_leaves"] {
            let dir = with_sample(name);
            egglog(
                &dir,
                &format!("g = egraph.serialize([]); g.{inline}(); save(g)"),
            );
            is_refused(&dir);
        }
    }
}

#[test]
fn a_deleted_row_is_not_called_a_cut() {
    let dir = Dir::with_case("deleted-row.json");
    let run = dir.run("extract g.json --root $r");
    assert_eq!(run.says("deleted").json()["cost"], 8.0);
    let stuck = dir.run("extract g.json --root $r --exclude-op N");
    stuck.exits(1).says("deleted");
    assert!(!run.stderr.contains("truncated"), "{run:?}");

    // A program that deletes nothing shows that the cause was a limit.
    let program = "(datatype M (N i64) (F M)) (let $e (N 0)) (N 1) (F (N 2))";
    let dir = exported(program, "max_calls_per_function=2");
    dir.write("g.egg", program);
    dir.run("extract g.json --root e")
        .ok()
        .says("was truncated");
}

#[test]
fn the_program_tells_a_map_from_a_pair() {
    let program = r#"(sort M) (sort Both (Pair i64 i64)) (sort Table (Map i64 i64))
        (constructor Of (Both Table) M) (let $e (Of (pair 1 2) (map-insert (map-empty) 3 4)))"#;
    let dir = exported(program, "");
    // As before egglog 3.
    dir.write("g.json", dir.read("g.json").replace("map-of", "Table"));
    dir.write("g.egg", program);
    dir.run("compile g.json --root e -o g.lp --start g.sol --solver gurobi")
        .ok();
    for command in ["extract g.json --root e", "decode g.sol"] {
        let run = dir.run(&format!("{command} --term term"));
        assert!(!run.ok().stderr.contains("warning"), "{run:?}");
        let term = confirmed_term(&dir);
        assert_eq!(term, "(Of (pair 1 2) (map-insert (map-empty) 3 4))");
    }
}

#[test]
fn a_cut_is_reported_before_what_it_causes() {
    let dir = with_sample("cut-root");
    for args in [
        "extract g.json --root $e",
        "info g.json --root e",
        "solve g.json",
    ] {
        let run = dir.run(args);
        run.exits(2)
            .says("g.json: the export was truncated")
            .says(IN_FULL);
        assert!(!run.stderr.contains("correct --root"), "{run:?}");
    }
    let run = with_sample("cut-unmarked").run("extract g.json --root e");
    run.ok().says(r#"exactly 40 rows of "V""#).says(IN_FULL);
    let run = with_sample("cut-unmarked").run("extract g.json --root e --exclude-op Big");
    run.exits(1)
        .says("no finite term: the export may have been truncated")
        .says(IN_FULL);
}

#[test]
fn only_an_export_at_the_default_limits_is_suspected() {
    let program = |tables: usize, rows: &[usize]| {
        let mut program = String::from("(datatype M (First)) (let $e (First))");
        for table in 1..tables {
            program += &format!("(constructor T{table}_ (i64) M)");
            let rows = rows.get(table - 1).copied().unwrap_or(1);
            (0..rows).for_each(|row| program += &format!("(T{table}_ {row})"));
        }
        program
    };
    let defaults = "max_functions=40, max_calls_per_function=40";
    for (program, limits, sign) in [
        (program(45, &[]), defaults, Some("exactly 40 tables")),
        (program(39, &[39]), defaults, None),
        (program(41, &[40, 41]), "", None),
    ] {
        let run = exported(&program, limits).run("extract g.json --root e");
        assert_eq!(
            run.ok().stderr.contains("truncated"),
            sign.is_some(),
            "{run:?}"
        );
        run.says(sign.unwrap_or(CANNOT_TELL));
    }
}

#[test]
fn every_kind_of_value_is_written_as_egglog() {
    let values = [
        ("f64", "1e300"),
        ("f64", "inf"),
        ("Unit", "()"),
        ("String", "\"a\\\\b '\\\"\\n\\t(é;e\u{301}\""),
        ("BigInt", "(bigint -8)"),
        ("BigRat", "(bigrat (bigint -2) (bigint 6))"),
        ("Rational", "(rational 2 4)"),
        ("Ints", "(vec-empty)"),
        ("Members", "(set-empty)"),
        ("Bag", "(multiset-of $t0 $t0)"),
        ("Table", "(map-empty)"),
        ("Table", "(map-insert (map-empty) $t0 1)"),
        ("Both", r#"(pair "k" $t0)"#),
        ("Closure", r#"(unstable-fn "Add" $t0)"#),
        ("Closure", r#"(unstable-fn "neg'[1]")"#),
        ("Closure", r#"(unstable-fn "infinity")"#),
        ("Closure", r#"(unstable-fn "nan")"#),
        ("BigInt", "(<< (bigint 1) 2000)"),
        ("M", "(neg'[1] (Nil))"),
    ];
    let [sorts, values] =
        [values.map(|value| value.0), values.map(|value| value.1)].map(|all| all.join(" "));
    let program = format!(
        "(datatype M (Nil) (Num i64) (neg'[1] M) (infinity M) (nan M) (Add M M)) (let $t0 (Num 1))
         (sort Ints (Vec i64)) (sort Members (Set M)) (sort Bag (MultiSet M))
         (sort Table (Map M i64)) (sort Both (Pair String M)) (sort Closure (UnstableFn (M) M))
         (constructor All ({sorts}) M) (let $e (All {values}))"
    );
    let dir = exported(&program, "");
    dir.run("extract g.json --root e --term term")
        .ok()
        .says(r#"writes "Both" as pairs"#);
    assert!(confirmed_term(&dir).starts_with("(All 1e300 inf () "));
}

#[test]
fn a_shared_container_is_written_where_egglog_can_infer_its_sort() {
    let dir = exported(
        "(datatype M (Num i64)) (sort A (Vec M)) (sort B (Vec M)) (constructor Of (A A) M)
         (let $e (Of (vec-of (Num 1)) (vec-of (Num 1))))",
        "",
    );
    dir.run("extract g.json --root e --term term").ok();
    assert_eq!(confirmed_term(&dir), "(Of (vec-of $t0) (vec-of $t0))");
}

#[test]
fn an_op_that_is_not_egglog_stays_text() {
    let node = |op: &str, class: &str| json!({"op": op, "eclass": class});
    for (id, op, written) in [
        ("function-0-hint", "·.hint", "·.hint"),
        ("function-0-a) (b", "a) (b", "|a) (b|"),
        ("primitive-i64-0", "1) (panic", "|1) (panic|"),
        ("primitive-String-0", r#""\u{1b}[2J""#, r#"|"\\u{1b}[2J"|"#),
        ("egglog-value-0", "1 ; 2", "|1 ; 2|"),
        ("egglog-call-0", "f \"", "|f \"|"),
    ] {
        let graph = json!({"nodes": {id: node(op, "R")}, "root_eclasses": ["R"]});
        let run = Dir::with_graph(graph.to_string()).run("extract g.json --term -");
        assert_eq!(run.ok().stdout, format!("(root R {written})\n"));
    }
}

#[test]
fn a_graph_with_any_other_id_reads_as_written() {
    let mut graph: Value = serde_json::from_str(&with_sample("analysis").read("g.json")).unwrap();
    graph["nodes"]["mine"] = json!({"op": "mine", "eclass": "Other"});
    graph["nodes"]["function-0-hi"]["cost"] = json!(0);
    let result = Dir::with_graph(graph.to_string())
        .run("extract g.json --root e")
        .json();
    assert_eq!(result["choices"]["i64-7"], "function-0-hi");
    assert_eq!(result["warnings"], Value::Null);
}

#[test]
fn a_program_is_pointed_to_its_command() {
    for command in ["extract", "solve", "info"] {
        let run = with_sample("map").run(&format!("{command} p.egg"));
        run.exits(2).says("eboost-egglog");
    }
}

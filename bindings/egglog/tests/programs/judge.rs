//! Holds `eboost-egglog` against egglog, which runs the same program in this process.

use std::path::{Path, PathBuf};

use egglog::ast::{Command, Expr};
use egglog::{CommandOutput, EGraph};

use crate::util::{Run, run};

/// Judges a program that is in no file, and returns the tree and DAG cost of each extraction.
pub fn judge(program: &str) -> Vec<(f64, f64)> {
    let tree = run(program, &["--objective", "tree"]);
    compare(program, &tree, &run(program, &[]))
}

/// Asserts that each tree cost is egglog's, that egglog finds each DAG term equal to its
/// expression, and that all else is printed as egglog prints it.
fn compare(program: &str, tree: &Run, dag: &Run) -> Vec<(f64, f64)> {
    let mut egraph = egglog_experimental::new_experimental_egraph();
    let (mut printed, mut costs) = (dag.exits(0).stdout.as_str(), Vec::new());
    let summaries = dag
        .stderr
        .lines()
        .filter(|line| line.contains(": dag cost "));
    let mut summaries = summaries.zip(dag.costs());
    for command in egraph.parse_program(None, program).unwrap() {
        for output in egraph.run_program(vec![command.clone()]).unwrap() {
            let count = match &output {
                CommandOutput::ExtractBest(_, cost, _) => {
                    costs.push((*cost as f64, summaries.next().unwrap().1));
                    1
                }
                CommandOutput::ExtractVariants(_, terms) if terms.is_empty() => 0,
                CommandOutput::ExtractVariants(..) => {
                    let more = summaries.next().unwrap().0.split_once(" more");
                    more.map_or(1, |(head, _)| {
                        1 + head.rsplit(' ').next().unwrap().parse::<usize>().unwrap()
                    })
                }
                _ => {
                    let text = output.to_string();
                    let rest = printed.strip_prefix(&text);
                    printed = rest.unwrap_or_else(|| panic!("{command} should print {text}"));
                    0
                }
            };
            for _ in 0..count {
                let lines = printed.split_inclusive('\n');
                let lets = lines.take_while(|line| line.starts_with("(let "));
                let (lets, rest) = printed.split_at(lets.map(str::len).sum());
                let term;
                (term, printed) = rest.split_once('\n').unwrap();
                if let Command::UserDefined(_, name, args) = &command
                    && name == "extract"
                {
                    confirm(&mut egraph, &args[0], lets, term);
                }
            }
        }
    }
    assert_eq!((printed, summaries.next()), ("", None));
    assert_eq!(
        tree.exits(0).costs(),
        Vec::from_iter(costs.iter().map(|&(tree, _)| tree))
    );
    assert!(costs.iter().all(|(tree, dag)| dag <= tree), "{costs:?}");
    costs
}

/// No rule runs, so a term with a row that the e-graph lacks lands in a new class and fails.
pub fn confirm(egraph: &mut EGraph, expr: &Expr, lets: &str, term: &str) {
    // As a query, a large term takes egglog long to plan. Only a query infers a container's sort.
    let (sort, _) = egraph.eval_expr(expr).unwrap();
    let check = match sort.is_container_sort() {
        true => format!("(check (= $wanted {term}))"),
        false => format!("(let $extracted {term}) (check (= $wanted $extracted))"),
    };
    let script = format!("(push) (let $wanted {expr}) {lets} {check} (pop)");
    if let Err(error) = egraph.parse_and_run_program(None, &script) {
        panic!("egglog refuses {lets}{term} for {expr}: {error}");
    }
}

#[test]
#[should_panic(expected = "Check failed")]
fn the_judge_refuses_a_term_of_another_class() {
    let program = "(datatype M (Num i64)) (Num 2) (extract (Num 1))";
    let mut wrong = run(program, &[]);
    wrong.stdout = "(Num 2)\n".into();
    compare(program, &run(program, &["--objective", "tree"]), &wrong);
}

/// The folder in which cargo has unpacked the egglog crate.
fn egglog_crate() -> PathBuf {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let metadata = cargo.args(["metadata", "--format-version=1"]).output();
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.unwrap().stdout).unwrap();
    let mut packages = metadata["packages"].as_array().unwrap().iter();
    let egglog = packages
        .find(|package| package["name"] == "egglog")
        .unwrap();
    Path::new(egglog["manifest_path"].as_str().unwrap()).with_file_name("")
}

/// Each program runs as it is. One that asks for variants runs again, asking for best terms.
#[test]
#[ignore = "too slow without --release"]
fn egglogs_own_programs_agree() {
    let (mut programs, mut extractions) = (0, 0);
    let folders = ["tests", "tests/web-demo"].map(|folder| egglog_crate().join(folder));
    for file in folders.iter().flat_map(|folder| folder.read_dir().unwrap()) {
        let path = file.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "egg") {
            continue;
        }
        let program = std::fs::read_to_string(&path).unwrap();
        if !program
            .lines()
            .any(|line| line.trim_start().starts_with("(extract"))
        {
            continue;
        }
        let best: String = program.lines().map(without_count).collect();
        let mut count = judge(&program).len();
        if best.trim_end() != program.trim_end() {
            count = judge(&best).len();
        }
        println!("{}: {count}", path.file_name().unwrap().display());
        (programs, extractions) = (programs + 1, extractions + count);
    }
    println!("{extractions} extractions in {programs} programs agree");
    assert!(extractions > 0);
}

/// Turns a line `(extract e 5)` into `(extract e 0)`.
fn without_count(line: &str) -> String {
    let last = line
        .strip_suffix(')')
        .and_then(|line| line.rsplit_once(' '));
    match last {
        Some((start, count)) if start.starts_with("(extract ") && count.parse::<u64>().is_ok() => {
            format!("{start} 0)\n")
        }
        _ => format!("{line}\n"),
    }
}

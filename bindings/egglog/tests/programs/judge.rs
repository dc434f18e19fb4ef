//! Holds `eboost-egglog` against egglog, which runs the same program in this process.

use std::path::Path;

use egglog::ast::{Command, Expr};
use egglog::{CommandOutput, EGraph};

use crate::util::{Run, run, run_in};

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
    for command in egraph.parse_program(None, program).unwrap() {
        for output in egraph.run_program(vec![command.clone()]).unwrap() {
            let CommandOutput::ExtractBest(_, cost, _) = output else {
                let text = output.to_string();
                let rest = printed.strip_prefix(&text);
                printed = rest.unwrap_or_else(|| panic!("{command} should print {text}"));
                continue;
            };
            costs.push(cost as f64);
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
    assert_eq!(printed, "");
    assert_eq!(tree.exits(0).costs(), costs);
    assert_eq!(dag.costs().len(), costs.len());
    let costs: Vec<(f64, f64)> = costs.into_iter().zip(dag.costs()).collect();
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

/// The files are relative to `EGGLOG_FOLDER`, in which they run. docs/benchmarks.md has the command.
#[test]
#[ignore = "takes programs from outside the project, in EGGLOG_PROGRAMS"]
fn outside_programs() {
    let folder = std::env::var("EGGLOG_FOLDER").unwrap();
    std::env::set_current_dir(&folder).unwrap();
    for file in std::env::var("EGGLOG_PROGRAMS").unwrap().split_whitespace() {
        let tree = run_in(Path::new("."), &[file, "--objective", "tree"]);
        let dag = run_in(Path::new("."), &[file]);
        let costs = compare(&std::fs::read_to_string(file).unwrap(), &tree, &dag);
        println!("{file}: {} extractions agree", costs.len());
    }
}

//! Holds `eboost-egglog` against egglog, which runs the same program in this process.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use egglog::ast::{Command, Expr};
use egglog::{CommandOutput, EGraph};

use crate::util::{Run, run};

/// Judges a program that is in no file, and returns the tree and DAG cost of each best term.
pub fn judge(program: &str) -> Vec<(f64, f64)> {
    let tree = run(program, &["--objective", "tree", "--lets"]);
    compare(program, &tree, &run(program, &["--lets"])).costs
}

#[derive(Default)]
struct Findings {
    costs: Vec<(f64, f64)>,
    variants: usize,
}

/// Asserts that each tree cost is egglog's, that egglog finds each DAG term equal to its
/// expression, that each list is as long as egglog's, and that all else is printed as egglog does.
fn compare(program: &str, tree: &Run, dag: &Run) -> Findings {
    let mut egraph = egglog_experimental::new_experimental_egraph();
    let (mut printed, mut findings) = (Reader(&dag.exits(0).stdout), Findings::default());
    // There is one summary for each best term, and one for each list that is not empty.
    let mut summaries = tree.exits(0).costs().into_iter().zip(dag.costs());
    for command in egraph.parse_program(None, program).unwrap() {
        // Those of a command in a schedule are not known.
        let (name, exprs) = match &command {
            Command::UserDefined(_, name, args) if name == "extract" => (&**name, &args[..1]),
            Command::UserDefined(_, name, args) if name == "multi-extract" => (&**name, &args[1..]),
            _ => ("", &[][..]),
        };
        for output in egraph.run_program(vec![command.clone()]).unwrap() {
            let text = match output {
                // In full, it can be exponentially long.
                CommandOutput::ExtractBest(..) => "a term".into(),
                _ => output.to_string(),
            };
            let lets = if text.is_empty() { "" } else { printed.lets() };
            let lists = match output {
                CommandOutput::ExtractBest(_, cost, _) => {
                    let (tree, dag) = summaries.next().unwrap();
                    assert!(tree == cost as f64 && dag <= tree, "{cost}, {tree}, {dag}");
                    findings.costs.push((tree, dag));
                    vec![vec![printed.line()]]
                }
                _ if matches!(output, CommandOutput::ExtractVariants(..))
                    || name == "multi-extract" =>
                {
                    let lists = printed.lists_like(&text);
                    for list in lists.iter().filter(|list| !list.is_empty()) {
                        let (tree, dag) = summaries.next().unwrap();
                        assert!(dag <= tree, "{command}: {tree}, {dag}");
                        assert_eq!(HashSet::<&&str>::from_iter(list).len(), list.len());
                        findings.variants += list.len();
                    }
                    lists
                }
                _ => {
                    let rest = printed.0.strip_prefix(&text).filter(|_| lets.is_empty());
                    printed.0 = rest.unwrap_or_else(|| panic!("{command} should print {text}"));
                    Vec::new()
                }
            };
            for (expr, terms) in exprs.iter().zip(lists) {
                confirm(&mut egraph, expr, lets, &terms);
            }
        }
    }
    assert_eq!((printed.0, summaries.next()), ("", None));
    findings
}

/// What is left of the output of `eboost-egglog`.
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn lets(&mut self) -> &'a str {
        let lines = self.0.split_inclusive('\n');
        let length = lines
            .take_while(|line| line.starts_with("(let $t"))
            .map(str::len);
        let lets;
        (lets, self.0) = self.0.split_at(length.sum());
        lets
    }

    /// Up to a line break that is not in a string.
    fn line(&mut self) -> &'a str {
        let (mut in_string, mut is_escaped) = (false, false);
        let ends_line = |c| {
            in_string ^= c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            c == '\n' && !in_string
        };
        let line;
        (line, self.0) = self.0.split_once(ends_line).unwrap();
        line
    }

    /// Reads lists that have the brackets, the indents and the number of terms of egglog's.
    fn lists_like(&mut self, egglogs: &str) -> Vec<Vec<&'a str>> {
        let (mut lists, mut open) = (Vec::new(), None);
        for expected in egglogs.lines() {
            let line = self.line();
            let indent = |line: &str| line.len() - line.trim_start().len();
            assert_eq!(indent(line), indent(expected), "{line} for {expected}");
            match expected.trim_start() {
                "(" => open = Some(Vec::new()),
                ")" => lists.extend(open.take()),
                _ => {
                    open.as_mut().unwrap().push(line.trim_start());
                    continue;
                }
            }
            assert_eq!(line, expected);
        }
        lists
    }
}

/// No rule runs, so a term with a row that the e-graph lacks lands in a new class and fails.
pub fn confirm(egraph: &mut EGraph, expr: &Expr, lets: &str, terms: &[&str]) {
    // As a query, a large term takes egglog long to plan. Only a query infers a container's sort.
    let (sort, _) = egraph.eval_expr(expr).unwrap();
    let check = |(number, term): (usize, &&str)| match sort.is_container_sort() {
        true => format!("(check (= $wanted {term}))"),
        false => format!("(let $got-{number} {term}) (check (= $wanted $got-{number}))"),
    };
    let checks: String = terms.iter().enumerate().map(check).collect();
    let script = format!("(push) (let $wanted {expr}) {lets} {checks} (pop)");
    if let Err(error) = egraph.parse_and_run_program(None, &script) {
        panic!("egglog refuses {lets}{terms:?} for {expr}: {error}");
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

#[test]
#[should_panic(expected = ") for    (B)")]
fn the_judge_refuses_a_shorter_list() {
    let program = "(datatype M (A) (B)) (union (A) (B)) (extract (A) 2)";
    let mut wrong = run(program, &[]);
    wrong.stdout = "(\n   (A)\n)\n".into();
    compare(program, &run(program, &["--objective", "tree"]), &wrong);
}

/// The programs that come with the egglog and egglog-experimental crates and extract something.
fn crates_programs() -> Vec<(PathBuf, String)> {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let metadata = cargo.args(["metadata", "--format-version=1"]).output();
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.unwrap().stdout).unwrap();
    let mut programs = Vec::new();
    for package in metadata["packages"].as_array().unwrap() {
        if package["name"] != "egglog" && package["name"] != "egglog-experimental" {
            continue;
        }
        let manifest = Path::new(package["manifest_path"].as_str().unwrap());
        let folders = ["tests", "tests/web-demo"].map(|folder| manifest.with_file_name(folder));
        for file in folders.iter().flat_map(|folder| folder.read_dir().unwrap()) {
            let path = file.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "egg") {
                let program = std::fs::read_to_string(&path).unwrap();
                programs.push((path, program));
            }
        }
    }
    let extracts = |line: &str| {
        ["(extract", "(multi-extract"]
            .iter()
            .any(|head| line.starts_with(head))
    };
    programs.retain(|(_, program)| program.lines().map(str::trim_start).any(extracts));
    programs.sort();
    programs
}

/// In full, their terms take megabytes or more, so they are judged only with lets.
const STRESS_TESTS: [&str; 4] = [
    "extract-vec-bench.egg",
    "python_array_optimize_old.egg",
    "stresstest_large_expr.egg",
    "stresstest_large_expr_old.egg",
];

#[test]
#[ignore = "too slow without --release; `make egglog-compare` runs it"]
fn egglogs_own_programs_agree() {
    let (programs, mut terms, mut variants) = (crates_programs(), 0, 0);
    for (path, program) in &programs {
        // egglog's `check` does not find the leader's term equal, so the text itself must agree.
        if program.contains(":internal-uf") {
            let mut egraph = egglog_experimental::new_experimental_egraph();
            let outputs = egraph.parse_and_run_program(None, program).unwrap();
            let text: String = outputs.iter().map(ToString::to_string).collect();
            terms += run(program, &[]).prints(&text).costs().len();
            continue;
        }
        let tree = run(program, &["--objective", "tree", "--lets"]);
        let found = compare(program, &tree, &run(program, &["--lets"]));
        if !STRESS_TESTS.iter().any(|name| path.ends_with(name)) {
            let in_full = run(program, &[]);
            assert!(!in_full.stdout.contains("(let $t"), "{}", path.display());
            compare(program, &tree, &in_full);
        }
        let name = path.file_name().unwrap().display();
        println!(
            "{name}: {} terms, {} variants",
            found.costs.len(),
            found.variants
        );
        terms += found.costs.len();
        variants += found.variants;
    }
    println!(
        "{terms} terms and {variants} variants in {} programs agree",
        programs.len()
    );
    assert!(terms > 0 && variants > 0);
}

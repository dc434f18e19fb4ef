//! The commands to run after `eboost compile`, ready to paste into a shell.

use std::path::{Path, PathBuf};

use eboost::{ModelFormat, Solver};

use crate::terminal;

/// No gap, and the clauses in the LP: on a few cores CP-SAT leaves them out, and proves little.
const CPSAT_PARAMETERS: &str = "--params=absolute_gap_limit:0,mip_wanted_precision:1e-12,\
    linearization_level:2,extra_subsolvers:\"max_lp\"";

/// `beside` gives the model's path with another extension.
pub fn print(
    solver: Solver,
    format: ModelFormat,
    model: &Path,
    start: Option<&Path>,
    beside: impl Fn(&str) -> PathBuf,
) {
    let mut solution = beside(match (solver, format) {
        // Only Gurobi's JSON holds its bound.
        (Solver::Gurobi, _) => "sol.json",
        (_, ModelFormat::CpSat) => "response.txt",
        _ => "sol",
    });
    if start == Some(&solution) {
        solution = beside("out.sol");
    }
    let (solution, start) = (argument(&solution), start.map(argument));
    let solve = command(
        solver,
        format,
        &argument(model),
        start.as_deref(),
        &solution,
    );
    let decode = ["eboost".into(), "decode".into(), solution];
    terminal::say(format_args!(
        "next:\n  {}\n  {}",
        line(&solve),
        line(&decode)
    ));
}

pub fn print_for_bundle(folder: &Path, tasks: u64) {
    let inside = |name: &str| argument(&folder.join(name));
    let steps = [
        line(&[inside("run.sh")]),
        line(&["sbatch".into(), inside("job.sbatch")]),
        line(&["eboost".into(), "decode".into(), argument(folder)]),
    ];
    let ([here, cluster, decode], s) = (steps, if tasks == 1 { "" } else { "s" });
    terminal::say(format_args!(
        "next, for {tasks} task{s}, one of:\n  {here}\n  {cluster}\nand then:\n  {decode}"
    ));
}

fn command(
    solver: Solver,
    format: ModelFormat,
    model: &str,
    start: Option<&str>,
    solution: &str,
) -> Vec<String> {
    // A word with START in it is left out when there is no start.
    let words: &[&str] = match (solver, format) {
        (Solver::Gurobi, _) => &[
            "gurobi_cl",
            "MIPGap=0",
            "InputFile=START",
            "ResultFile=OUT",
            "MODEL",
        ],
        (Solver::Cplex, _) => &[
            "cplex",
            "-c",
            "read MODEL",
            "read START",
            "set mip tolerances mipgap 0",
            "optimize",
            "write OUT sol",
        ],
        (_, ModelFormat::CpSat) => &[
            "sat_runner",
            "--input=MODEL",
            "--output=OUT",
            CPSAT_PARAMETERS,
        ],
        (Solver::CpSat, _) => &[
            "solve",
            "--solver=sat",
            "--input=MODEL",
            "--sol_hint=START",
            "--sol_file=OUT",
        ],
        (Solver::Highs, _) => &[
            "highs",
            "MODEL",
            "--read_solution_file=START",
            "--solution_file=OUT",
        ],
        (Solver::Cbc, _) => &[
            "cbc",
            "MODEL",
            "-mipstart\tSTART",
            "-solve",
            "-solution\tOUT",
        ],
        _ => &[
            "scip",
            "-c\tread MODEL",
            "-c\tread START",
            "-c\toptimize",
            "-c\twrite solution OUT",
            "-c\tquit",
        ],
    };
    let files = [
        ("MODEL", model),
        ("START", start.unwrap_or_default()),
        ("OUT", solution),
    ];
    let wanted = words
        .iter()
        .filter(|word| start.is_some() || !word.contains("START"));
    let fill = |word: &str| {
        let Some((key, path)) = files.iter().find(|(key, _)| word.contains(key)) else {
            return word.to_owned();
        };
        // Inside a solver's own command, a path with a space needs that solver's quotes.
        match word.contains(' ') && path.contains([' ', '\'']) {
            true => word.replace(key, &format!("\"{path}\"")),
            false => word.replace(key, path),
        }
    };
    wanted
        .flat_map(|words| words.split('\t'))
        .map(fill)
        .collect()
}

/// A path that no program takes for an option.
fn argument(path: &Path) -> String {
    let text = path.to_string_lossy();
    let guard = if text.starts_with('-') { "./" } else { "" };
    format!("{guard}{text}")
}

fn line(words: &[String]) -> String {
    let quote = |word: &String| {
        let plain = |letter: char| letter.is_ascii_alphanumeric() || "_-./=+:,".contains(letter);
        match word.chars().all(plain) {
            true => word.clone(),
            false => format!("'{}'", word.replace('\'', r"'\''")),
        }
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

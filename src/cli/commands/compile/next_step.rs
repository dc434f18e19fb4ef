//! The commands to run after `eboost compile`.

use std::path::Path;

use super::files::ModelFiles;
use super::shell::{argument, quoted};
use super::solver_command::Job;
use crate::cli::terminal;

/// For a term that is proved optimal, which its map holds.
pub fn print_without_solver(map: &Path) {
    terminal::say(format_args!("next:\n  {}", decode(map)));
}

pub fn print(files: &ModelFiles) {
    let mut solution = files.sibling("sol");
    // The next compile would write its start over the solution.
    if files
        .solvers()
        .any(|(_, start)| start.is_some_and(|start| is_same(start, &solution)))
    {
        solution = files.sibling("out.sol");
    }
    let command = |(solver, start)| {
        let job = Job {
            format: files.format,
            model: &files.path,
            start,
            solution: &solution,
        };
        job.command(solver)
    };
    let decode = decode(&solution);
    match files
        .solvers()
        .map(command)
        .collect::<Option<Vec<_>>>()
        .as_deref()
    {
        Some([only]) => terminal::say(format_args!("next:\n  {only}\n  {decode}")),
        Some(several) => {
            let several = several.join("\n  ");
            terminal::say(format_args!(
                "next, one of:\n  {several}\nand then:\n  {decode}"
            ));
        }
        None => terminal::say(
            "next: run the solver, and decode its solution; to get their commands, use paths \
             without quotes, backslashes or unprintable characters",
        ),
    }
}

pub fn print_for_bundle(folder: &Path, tasks: u64) {
    let [here, job] = ["run.sh", "job.sbatch"].map(|name| quoted(&argument(&folder.join(name))));
    let (decode, s) = (decode(folder), if tasks == 1 { "" } else { "s" });
    terminal::say(format_args!(
        "next, for {tasks} task{s}, one of:\n  {here}\n  sbatch {job}\nand then:\n  {decode}"
    ));
}

fn decode(path: &Path) -> String {
    format!("eboost decode {}", quoted(&argument(path)))
}

/// Whether `other` is a name of the file `existing`.
fn is_same(existing: &Path, other: &Path) -> bool {
    existing.canonicalize().ok() == other.canonicalize().ok()
}

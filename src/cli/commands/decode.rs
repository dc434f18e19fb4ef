//! `eboost decode`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};
use eboost::{Decoded, Map, SolutionFile, Status, Verdict, Warning, WarningKind};

use super::compile::names::name_before_keeping;
use crate::cli::input::{Input, is_dash};
use crate::cli::report::ReportArgs;
use crate::cli::session::Session;
use crate::cli::terminal;

/// Turn solvers' solutions of a compiled model into a verified result
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost decode g.sol -o result.json
  eboost decode seed1.sol seed2.sol --map models/g.eboost
  eboost decode bundle --term -")]
pub struct Decode {
    /// A solver's solution file, a bundle folder, or - for standard input; a .eboost map gives the
    /// term that compile found
    #[arg(required = true, value_name = "SOLUTION", value_hint = ValueHint::AnyPath)]
    solutions: Vec<PathBuf>,
    /// The map that compile wrote (repeatable)
    /// [default: look in the solution's folder, its parent and the current folder]
    #[arg(long = "map", value_name = "MAP", value_hint = ValueHint::FilePath)]
    maps: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

impl Decode {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let paths = find_solutions(&self.solutions)?;
        let files = session.time("read", || {
            paths
                .iter()
                .map(|path| read(path))
                .collect::<Result<Vec<_>>>()
        })?;
        let (map_paths, warnings) = match self.maps[..] {
            [] => find_maps(&paths, &files),
            _ => (self.maps, Vec::new()),
        };
        let report = self
            .report
            .plan(paths.iter().chain(&map_paths).map(PathBuf::as_path))?;
        let maps = session.time("map", || {
            map_paths
                .iter()
                .map(Map::from_path)
                .collect::<Result<Vec<_>, _>>()
        })?;
        let decoded = session.time("decode", || eboost::decode(&maps, &files));
        let mut decoded = match &self.solutions[..] {
            [folder] if files.is_empty() => decoded.context(folder.display().to_string())?,
            _ => decoded?,
        };
        decoded.extraction.warnings.extend(warnings);

        for (place, report) in decoded.reports.iter().enumerate() {
            let Verdict::Valid(cost) = report.verdict else {
                terminal::warn(&report.message());
                continue;
            };
            let mark = if decoded.best == Some(place) {
                ", the best"
            } else {
                ""
            };
            if decoded.reports.len() > 1 {
                let cost = terminal::number(cost);
                terminal::say(format_args!("{}: valid, cost {cost}{mark}", report.name));
            }
        }
        // Without a report, only a map was given.
        let has_solutions = !decoded.reports.is_empty();
        if has_solutions {
            terminal::say(gain(&decoded));
        }
        report.write(decoded.egraph, &decoded.extraction, session)?;
        if has_solutions && decoded.extraction.status != Status::Optimal {
            terminal::say(advice(&decoded));
        }
        Ok(())
    }
}

fn gain(decoded: &Decoded) -> String {
    let [start, cost] = [decoded.start_cost, decoded.extraction.cost].map(terminal::number);
    match decoded.extraction.cost < decoded.start_cost {
        true => format!("the solver improved on the start, from {start} to {cost}"),
        false => format!("the solver did not improve on the start, which costs {start}"),
    }
}

/// What can lead from a result without a proof to a cheaper term or a proof.
fn advice(decoded: &Decoded) -> &'static str {
    let result = &decoded.extraction;
    let is_finished = decoded.is_finished || result.model_bound >= Some(result.cost);
    match (decoded.is_pruned, is_finished, decoded.has_bound) {
        (true, true, _) => {
            "the solver finished a pruned model, so more time cannot help; for a cheaper term or a \
             proof, compile with --theta off"
        }
        (true, false, _) => {
            "more time may find a cheaper term; the model is pruned, so a proof needs --theta off"
        }
        (false, false, true) => {
            "the solver has not finished, so more time can find a cheaper term or a proof"
        }
        (false, false, false) => {
            "no solution has a bound; if the solver stopped early, more time can help, and \
             otherwise a proof needs the command that compile prints, which saves the bound"
        }
        (false, true, false) => {
            "the solver finished but saved no bound, so more time cannot help; a proof needs the \
             command that compile prints, which saves the bound"
        }
        (false, true, true) => {
            "the solver finished without a proof for this term, so more time cannot help; if it \
             ran with a gap above zero, use the command that compile prints"
        }
    }
}

fn read(path: &Path) -> Result<SolutionFile> {
    if !is_dash(path) {
        return Ok(SolutionFile::from_path(path));
    }
    let Input { bytes, name } = Input::open(path)?;
    Ok(SolutionFile::read(bytes, &name))
}

/// The paths, with each folder replaced by the solutions in it.
pub fn find_solutions(given: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for path in given {
        match path.is_dir() {
            true => paths.extend(solutions_in(path)?),
            false => paths.push(path.clone()),
        }
    }
    Ok(paths)
}

/// What has finished in a bundle, or the solution files of any other folder.
fn solutions_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let bundled = folder.join("solutions");
    let ends = |name: &str, ends: &[&str]| ends.iter().any(|end| name.ends_with(end));
    let found = if bundled.is_dir() {
        files_in(&bundled, |name| !ends(name, &[".log", ".part", ".tmp"]))
    } else {
        files_in(folder, |name| {
            ends(
                name.trim_end_matches(".gz"),
                &[".sol", ".sol.json", ".response.txt"],
            )
        })
    };
    found.with_context(|| format!("cannot read {}", folder.display()))
}

/// The map for each solution's model, from its own folder, the one above, or the current one.
///
/// Also gives a warning for each map that a later compile has replaced, as the e-graph may have
/// changed since.
pub fn find_maps(paths: &[PathBuf], files: &[SolutionFile]) -> (Vec<PathBuf>, Vec<Warning>) {
    let (mut found, mut nearest, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for (path, file) in paths.iter().zip(files) {
        if found.iter().any(|map| file.matches_map(map)) {
            continue;
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let above = match folder.file_name() {
            Some(_) => folder.with_file_name(""),
            None => folder.join(".."),
        };
        let maps_in = |folder| {
            let mut maps = files_in(folder, |name| name.ends_with(".eboost")).unwrap_or_default();
            maps.sort_by_key(|map| name_before_keeping(map).is_some());
            maps
        };
        let [beside, above, current] = [folder, &above, Path::new("")].map(maps_in);
        let namesake = beside
            .iter()
            .find(|map| map.file_prefix() == path.file_prefix());
        let mut near = namesake
            .into_iter()
            .chain(&beside)
            .chain(&above)
            .chain(&current);
        if let Some(map) = near.find(|map| file.matches_map(map)) {
            found.push(map.clone());
            if let Some(later) = name_before_keeping(map).filter(|_| map != path) {
                warnings.push(WarningKind::File.says(format!(
                    "{} is for an earlier model than that of {}, and was decoded with {}",
                    path.display(),
                    later.display(),
                    map.display()
                )));
            }
        }

        // Failing that, the map that the user must have meant, so that they hear what is wrong.
        let only = beside.first().filter(|_| beside.len() == 1);
        nearest.extend(namesake.or(only).cloned());
    }
    nearest.dedup();
    (if found.is_empty() { nearest } else { found }, warnings)
}

/// The wanted files of a folder in order of name, without hidden ones.
fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(Path::new(".").join(folder))? {
        let name = entry?.file_name();
        let (text, path) = (name.to_string_lossy(), folder.join(&name));
        if !text.starts_with('.') && wanted(&text) && path.is_file() {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

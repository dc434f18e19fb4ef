//! `eboost decode`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};
use eboost::{Map, SolutionFile, Verdict};

use crate::input::{Input, is_dash};
use crate::report::ReportArgs;
use crate::session::Session;
use crate::terminal;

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
        let map_paths = match self.maps[..] {
            [] => find_maps(&paths, &files),
            _ => self.maps,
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
        let decoded = match &self.solutions[..] {
            [folder] if files.is_empty() => decoded.context(folder.display().to_string())?,
            _ => decoded?,
        };

        for (place, report) in decoded.reports.iter().enumerate() {
            let Verdict::Valid(cost) = report.verdict else {
                terminal::warn(report);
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
        report.write(decoded.egraph, &decoded.extraction, session)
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
pub fn find_maps(paths: &[PathBuf], files: &[SolutionFile]) -> Vec<PathBuf> {
    let (mut found, mut nearest) = (Vec::new(), Vec::new());
    for (path, file) in paths.iter().zip(files) {
        if found.iter().any(|map| file.matches_map(map)) {
            continue;
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let above = match folder.file_name() {
            Some(_) => folder.with_file_name(""),
            None => folder.join(".."),
        };
        let maps_in =
            |folder| files_in(folder, |name| name.ends_with(".eboost")).unwrap_or_default();
        let [beside, above, current] = [folder, &above, Path::new("")].map(maps_in);
        let namesake = beside
            .iter()
            .find(|map| map.file_prefix() == path.file_prefix());
        let mut near = namesake
            .into_iter()
            .chain(&beside)
            .chain(&above)
            .chain(&current);
        found.extend(near.find(|map| file.matches_map(map)).cloned());

        // Failing that, the map that the user must have meant, so that they hear what is wrong.
        let only = beside.first().filter(|_| beside.len() == 1);
        nearest.extend(namesake.or(only).cloned());
    }
    nearest.dedup();
    if found.is_empty() { nearest } else { found }
}

/// In order of name, without hidden files.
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

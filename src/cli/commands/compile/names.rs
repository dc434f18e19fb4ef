//! What the names of a model's files mean, and which names a solver cannot read.

use std::path::{Path, PathBuf};

use eboost::{ModelFormat, Solver, StartFormat};

/// The length of a fingerprint in hexadecimal.
const FINGERPRINT_DIGITS: usize = 12;

pub fn model_format(path: &Path, solver: Option<Solver>) -> Result<ModelFormat, String> {
    let model = path.display();
    let format = ModelFormat::from_path(path).ok_or_else(|| {
        format!("{model} names no model format; use the extension .mps, .lp or .pb.txt, with or without .gz")
    })?;
    match solver {
        Some(solver) if !format.is_read_by(solver) => Err(format!(
            "{solver} cannot read the format of {model}; use the extension .{}",
            ModelFormat::for_solver(solver).extension()
        )),
        _ => Ok(format),
    }
}

/// The solvers to write for, each with the name of its start.
pub fn solvers_and_starts(
    format: ModelFormat,
    start: Option<&Path>,
    solver: Option<Solver>,
) -> Vec<(Solver, Option<PathBuf>)> {
    let given = start.map(Path::to_owned);
    match (solver, format, start) {
        (Some(solver), ..) => vec![(solver, given)],
        (_, ModelFormat::CpSat, _) => vec![(Solver::CpSat, given)],
        // Gurobi and CPLEX both call a start .mst, and neither reads the other's.
        (_, _, Some(start)) if extension(start).eq_ignore_ascii_case("mst") => {
            let ending = if is_gzipped(start) { ".gz" } else { "" };
            let cplex = without_gz(start).with_extension(format!("cplex.mst{ending}"));
            vec![(Solver::Gurobi, given), (Solver::Cplex, Some(cplex))]
        }
        _ => vec![(Solver::Scip, given)],
    }
}

/// Refuses names under which `solver` would not read a model or its start.
pub fn check(solver: Solver, model: &Path, start: Option<&Path>) -> Result<(), String> {
    let refuse = |what: &str, path: &Path, remedy: Option<String>| {
        let (remedy, path) = (remedy.or_else(|| gzip_remedy(solver, path)), path.display());
        remedy.map_or(Ok(()), |remedy| {
            Err(format!(
                "{solver} cannot read a {what} named {path}; {remedy}"
            ))
        })
    };
    refuse("model", model, model_remedy(solver, model))?;
    start.map_or(Ok(()), |start| {
        refuse("start", start, start_remedy(solver, start))
    })
}

fn model_remedy(solver: Solver, path: &Path) -> Option<String> {
    let extension = extension(path);
    match solver {
        Solver::Cbc if extension != "lp" && extension.eq_ignore_ascii_case("lp") => {
            Some("write .lp in lower case".into())
        }
        Solver::Cbc if path.to_string_lossy().contains('%') => {
            Some("leave % out of the path".into())
        }
        _ => None,
    }
}

fn start_remedy(solver: Solver, path: &Path) -> Option<String> {
    match (solver, extension(path).to_lowercase().as_str()) {
        (Solver::Gurobi | Solver::Scip, "mst" | "sol") | (Solver::Cplex, "mst") => None,
        (Solver::Gurobi | Solver::Scip | Solver::Cplex, _) => Some(format!(
            "use the extension .{}, or name another solver",
            StartFormat::for_solver(solver).extension()
        )),
        _ => is_gzipped(path).then(|| "leave .gz out of the name".into()),
    }
}

fn gzip_remedy(solver: Solver, path: &Path) -> Option<String> {
    let text = path.to_string_lossy();
    if !is_gzipped(path) {
        None
    } else if !text.ends_with(".gz") {
        Some("write .gz in lower case".into())
    } else {
        // Gurobi gives the path to gzip through a shell.
        (solver == Solver::Gurobi && text.contains(['$', '`', '"', '\\']))
            .then(|| r#"leave .gz, or else $, `, " and \, out of the path"#.into())
    }
}

/// The model's path with another extension.
pub fn sibling(model: &Path, format: ModelFormat, extension: &str) -> PathBuf {
    let mut stem = without_gz(model);
    for _ in format.extension().split('.') {
        stem.set_extension("");
    }
    stem.with_added_extension(extension)
}

/// Where a map is kept when another model's map takes its name.
pub fn kept_map(map: &Path, fingerprint: &str) -> PathBuf {
    map.with_extension(format!("{fingerprint}.eboost"))
}

/// The name that `map` once had, if it is a [`kept_map`].
pub fn name_before_keeping(map: &Path) -> Option<PathBuf> {
    let stem = map.with_extension("");
    let digits = stem.extension()?.as_encoded_bytes();
    let is_kept = digits.len() == FINGERPRINT_DIGITS && digits.iter().all(u8::is_ascii_hexdigit);
    is_kept.then(|| stem.with_extension("eboost"))
}

pub fn is_gzipped(path: &Path) -> bool {
    path.extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("gz"))
}

fn without_gz(path: &Path) -> PathBuf {
    match is_gzipped(path) {
        true => path.with_extension(""),
        false => path.to_owned(),
    }
}

/// The extension before any `.gz`.
fn extension(path: &Path) -> String {
    let path = without_gz(path);
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().into_owned()
}

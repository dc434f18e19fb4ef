//! Turns solvers' solutions back into one verified extraction.

mod bounds;
mod candidate;
mod file;

pub use file::SolutionFile;

use eboost_formats::Status;

use crate::graph::Proof;
use crate::message::message;
use crate::milp::map::Map;
use crate::{BoundSource, EGraph, Error, Extraction, Report, Verdict, WarningKind};
use bounds::{Bounds, Entry};
use candidate::{Candidate, map_of};

/// The result of [`decode`]: the best extraction among the solutions and those stored in the maps.
#[derive(Debug)]
#[non_exhaustive]
pub struct Decoded<'a> {
    /// The best extraction, verified against the e-graph, with its cost recomputed.
    pub extraction: Extraction,
    /// The part of the e-graph that the extraction's map holds.
    pub egraph: &'a EGraph,
    /// A report for each solution, in order.
    pub reports: Vec<Report>,
    /// The index in `reports` of the solution that was chosen. `None` if an extraction stored in a
    /// map was chosen instead.
    pub best: Option<usize>,
    /// The cost of the cheapest extraction that the maps store, which the solver started from.
    pub start_cost: f64,
    /// Whether there are solutions, and all are of pruned models. If only some are, the next two
    /// fields ignore those.
    pub is_pruned: bool,
    /// Whether a solver reports that it solved its model.
    pub is_finished: bool,
    /// Whether a solution file holds a solver's bound.
    pub has_bound: bool,
}

/// Returns the best valid solution, or the extraction stored in a map if that is cheaper.
///
/// The maps may belong to several models of one e-graph; each solution is matched to its map. The
/// result is `optimal` only if the stored bound, or a solver's bound on an unpruned model, meets
/// its cost. With no valid solution the error is [`Error::Solutions`], unless a solution comes
/// with a bound, its only fault is that it exceeds a delay limit or a budget, or a file is itself
/// one of the maps. The result is then the extraction stored in that map, with the best bound.
///
/// See [`compile`](crate::compile) for an example.
pub fn decode<'a>(maps: &'a [Map], files: &[SolutionFile]) -> Result<Decoded<'a>, Error> {
    let (mut reports, mut entries) = (Vec::new(), Vec::new());
    let mut best: Option<(Candidate, usize)> = None;
    let mut fallback = None;
    for file in files {
        let is_given = |map: &&Map| file.start_of == Some(map.fingerprint);
        fallback = fallback.or(maps.iter().find(is_given));
        let solutions = file.solutions.as_deref().unwrap_or_default();
        if let Err(verdict) = &file.solutions {
            let (name, verdict) = (file.name.clone(), verdict.clone());
            reports.push(Report { name, verdict });
        }
        for (solution, place) in solutions.iter().zip(1..) {
            let verdict = map_of(maps, solution).and_then(|map| {
                let (report, candidate) = (reports.len(), Candidate::decode(map, solution));
                // A solver that allowed too much has still proved its bound.
                let bound = solution.bound.map(|dual| map.record.scale.bound(dual));
                let is_usable = candidate.is_ok() || bound.is_some();
                entries.push(Entry {
                    report,
                    map,
                    bound,
                    is_usable,
                    is_finished: solution.status == Status::Optimal,
                    is_from_cbc: solution.is_from_cbc,
                });
                if is_usable {
                    fallback.get_or_insert(map);
                }
                let candidate = candidate?;
                if let Some(violation) = map.violation(&candidate.term) {
                    return Err(Verdict::Invalid(violation.into()));
                }
                let cost = candidate.cost;
                if best.as_ref().is_none_or(|(best, _)| candidate.beats(best)) {
                    best = Some((candidate, report));
                }
                Ok(Verdict::Valid(cost))
            });
            let name = match solutions.len() {
                1 => file.name.clone(),
                count => format!("{} (solution {place} of {count})", file.name),
            };
            let verdict = verdict.unwrap_or_else(|verdict| verdict);
            reports.push(Report { name, verdict });
        }
    }
    let (best, report) = match (best, fallback) {
        (Some((best, report)), _) => (best, Some(report)),
        (None, Some(map)) => (Candidate::incumbent(map), None),
        (None, None) => return Err(Error::Solutions { reports }),
    };
    let other = |entry: &&Entry| entry.map.record.problem != best.map.record.problem;
    if let Some(other) = entries.iter().filter(|entry| entry.is_usable).find(other) {
        let own = report.map_or(&best.map.egraph.source, |report| &reports[report].name);
        return Err(Error::Settings(message!(
            "{own} and {} are solutions for different e-graphs or roots, or under different delay limits or budgets; decode them one at a time",
            &reports[other.report].name
        )));
    }
    conclude(maps, best, report, &entries, reports)
}

/// `report` is that of the `best` solution, or `None` if that is a map's incumbent.
fn conclude<'a>(
    maps: &'a [Map],
    mut best: Candidate<'a>,
    report: Option<usize>,
    entries: &[Entry],
    reports: Vec<Report>,
) -> Result<Decoded<'a>, Error> {
    let (problem, solved) = (best.map.record.problem, best.cost);
    let maps = maps.iter().filter(|map| map.record.problem == problem);
    let (mut taken, mut start_cost) = (report, f64::INFINITY);
    for incumbent in maps.clone().map(Candidate::incumbent) {
        start_cost = start_cost.min(incumbent.cost);
        if incumbent.beats(&best) {
            (best, taken) = (incumbent, None);
        }
    }
    let stored = best.map.record.warnings.iter();
    let mut warnings = Vec::from_iter(stored.map(|text| WarningKind::Stored.says(text)));
    let mut warn = |text: String| warnings.push(WarningKind::Solver.says(text));
    if report.is_none() && !reports.is_empty() {
        warn(format!(
            "no solution is valid, so this is the term stored in {}",
            best.map.egraph.source
        ));
    } else if taken != report {
        warn(format!(
            "kept the term stored in {} (cost {:?}), which is better than the solver's best \
             (cost {solved:?})",
            best.map.egraph.source, best.cost
        ));
    }

    let mut bounds = Bounds::default();
    maps.for_each(|map| bounds.add_stored(map, &best));
    let stored = (bounds.optimal, bounds.input);
    for entry in entries {
        if let Err(reason) = bounds.add_solved(entry, &best) {
            warn(format!(
                "{}: ignored the solver's bound, which {reason}",
                reports[entry.report].name
            ));
        }
    }
    let map = best.map;
    let proof = match bounds.input {
        _ if bounds.optimal => Proof::Optimal,
        bound => bound.map_or(Proof::None, Proof::AtLeast),
    };
    let mut extraction = map.extraction(&best.term, proof)?;
    if !stored.0 && stored != (bounds.optimal, bounds.input) {
        extraction.bound_source = extraction.bound_source.and(Some(BoundSource::SolutionFile));
    }
    extraction.model_bound = bounds.pruned;
    extraction.warnings = warnings;
    let is_pruned = !entries.is_empty() && entries.iter().all(|entry| entry.map.record.pruned);
    let counts = |entry: &&Entry| entry.map.record.pruned == is_pruned;
    let counted = || entries.iter().filter(counts);
    Ok(Decoded {
        extraction,
        egraph: &map.egraph,
        reports,
        best: taken,
        start_cost,
        is_pruned,
        is_finished: counted().any(|entry| entry.is_finished),
        has_bound: counted().any(|entry| entry.bound.is_some()),
    })
}

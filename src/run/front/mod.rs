//! The trade-off between cost and a measure: the cheapest term under each of several limits.

mod known;
mod point;
mod sweep;

use std::collections::BTreeSet;

use self::known::{Known, Point};
use self::sweep::Sweep;
use super::context::Run;
use super::driver::Goal;
use crate::constraints::ticks::Tick;
use crate::engine::optimise::{Bound, Incumbent};
use crate::engine::part::Part;
use crate::graph::Selection;
use crate::graph::verify::{Term, verify, verify_share};
use crate::{Error, Extraction, Front};

/// The result with its front, given the `best` term that the run has found.
pub(super) fn find(run: &mut Run, goal: &mut Goal, best: Incumbent) -> Result<Extraction, Error> {
    let (graph, constraints) = (run.instance().graph, run.instance().constraints);
    let resource = match &run.settings.front {
        Some(Front::Resource(name)) => Some(name.as_str()),
        _ => None,
    };
    let axis = constraints.axis(resource);
    let axis = axis.expect("the problem has a limit on the front's measure");
    let most = constraints.limit_on(axis);
    let whole = &Part::unreduced(graph, constraints, &best.term().selection(graph));

    let mut known = Known::new(whole.instance(), axis, whole.term.clone());
    if let Some(bound) = best.bound() {
        known.offer_bound(most, bound.clone());
    }
    let timing = whole.constraints.timing();
    let fastest = timing.map(|timing| timing.fastest(whole.view().indexed()).choice);
    let fastest =
        fastest.map(|chosen| verify(&whole.graph, &chosen).expect("the fastest make a term"));
    if let Some(fastest) = fastest.as_ref().filter(|_| resource.is_none()) {
        known.least = known.measure(fastest);
    }
    for term in earlier_terms(run, whole).into_iter().chain(fastest.clone()) {
        known.offer_term(term);
    }

    let has_time_limit = run.settings.time_limit.is_some();
    for goal in [None]
        .into_iter()
        .chain(has_time_limit.then_some(Some(goal)))
    {
        let (fastest, tried) = (fastest.as_ref(), BTreeSet::new());
        Sweep {
            run,
            goal,
            whole,
            axis,
            fastest,
            tried,
        }
        .run(&mut known);
    }
    run.conclude(|| result(run, whole, &known, most))
}

/// The starting terms and the entries of their fronts, as far as they are terms of `whole`.
fn earlier_terms(run: &Run, whole: &Part) -> Vec<Term> {
    let (graph, starts) = (run.instance().graph, &run.settings.starts);
    let all = starts
        .iter()
        .chain(starts.iter().flat_map(|start| &start.front));
    let choices = all.map(|start| Selection::of(graph, run.problem.find_nodes(start)));
    let terms =
        choices.filter_map(|chosen| verify_share(graph, &chosen, &whole.graph, &whole.origin).ok());
    terms.collect()
}

fn result(run: &Run, whole: &Part, known: &Known, most: Tick) -> Result<Extraction, Error> {
    let graph = run.instance().graph;
    let entry = |point: &Point, limit: Tick| {
        let mut best = Incumbent::new(graph, whole.lifted(graph, &point.term));
        if let Some(Bound { value, source }) = known.bound(limit).cloned() {
            // The point's cost is a sum of decimals, which may differ from that of the floats.
            let value = if value >= point.cost {
                best.cost().clone()
            } else {
                value
            };
            best.offer_bound(Bound { value, source });
        }
        run.result(&best)
    };
    let mut result = entry(known.cheapest(), most)?;
    result.front_measure.clone_from(&run.settings.front);

    // From the cheapest, so that it stays if two points are one as floats.
    let points = known.spread(run.settings.points);
    for point in points
        .iter()
        .rev()
        .filter(|point| point.cost.nearest().is_finite())
    {
        let mut entry = entry(point, point.measure)?;
        entry.warnings.clear();
        let differs = |next: &Extraction| {
            next.cost < entry.cost && result.measure_of(next) > result.measure_of(&entry)
        };
        if result.front.last().is_none_or(differs) {
            result.front.push(entry);
        }
    }
    result.front.reverse();

    let has_room = points.len() < run.settings.points;
    let is_proved = |point: &&Point| {
        let has_no_neighbour =
            || point.measure == known.least || known.is_settled(point.measure - 1);
        known.is_settled(point.measure)
            && known.has_no_tie(point)
            && (!has_room || has_no_neighbour())
    };
    result.front_proved = result.front.len() == points.len()
        && known.is_settled(most)
        && points.iter().all(is_proved)
        && (run.settings.points == 1 || points[0].measure == known.least);
    Ok(result)
}

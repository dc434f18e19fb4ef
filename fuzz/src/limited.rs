//! Limits on delay and alternatives: every term is on time, and none is called the next best wrongly.

use eboost::{
    EGraph, Error, Extraction, Formulation, Front, Map, MaxDelay, Objective, Settings,
    SolutionFile, StartFormat,
};
use eboost_testkit::exact::READINGS;

use crate::graph::{Bytes, Choices, Graph};
use crate::pipeline::settings;

pub fn limited(data: &[u8]) {
    let bytes = &mut Bytes(data);
    let mut settings = settings(bytes);
    (settings.alternatives, settings.differ) =
        (bytes.pick(&[0, 1, 2, 5, 20]), bytes.pick(&[1, 1, 2, 3, 6]));
    settings.formulation = bytes.pick(&[Formulation::Tight, Formulation::Classic]);
    // In tenths, from the least delay.
    let slack = bytes.pick(&[
        None,
        Some(0),
        Some(1),
        Some(3),
        Some(10),
        Some(25),
        Some(-1),
    ]);
    let delays: Vec<u32> = (0..=bytes.below(24))
        .map(|_| bytes.pick(&[0, 10, 0, 1, 2, 3, 20, 30_000_001]))
        .collect();
    let mut graph = Graph::new(bytes);
    let for_each_child = !delays.len().is_multiple_of(3);
    let mut delays = delays.into_iter().cycle();
    graph.set_delays(for_each_child, || delays.next().unwrap());
    let least = graph.least_delay();
    graph.max_delay = slack.map(|slack| least.unwrap_or(0).saturating_add_signed(slack));
    settings.max_delay = graph.max_delay.map(|most| match slack {
        Some(0) => MaxDelay::Min,
        _ => MaxDelay::AtMost(f64::from(most) / 10.0),
    });

    let egraph = graph.egraph();
    let result = match eboost::extract(&egraph, &settings) {
        Err(Error::NoTerm { .. }) if least.is_none() => return,
        Err(Error::Late { least_delay, .. })
            if graph.max_delay.is_some() && graph.max_delay < least =>
        {
            return assert_eq!(least_delay, f64::from(least.unwrap()) / 10.0);
        }
        other => other.unwrap_or_else(|error| panic!("{error}: {graph:?}")),
    };
    judge_every_form(&graph, &egraph, &result, &settings);
    judge_front(graph, &egraph, Front::Delay, settings);
}

/// For one seed in four, judges each entry of a front as the result under its own limit.
pub fn judge_front(mut graph: Graph, egraph: &EGraph, front: Front, mut settings: Settings) {
    if !settings.seed.is_multiple_of(4) {
        return;
    }
    (settings.front, settings.alternatives) = (Some(front.clone()), 0);
    settings.points = [16, 1, 3][settings.seed as usize % 3];
    let result = eboost::extract(egraph, &settings).unwrap();
    let mut json = Vec::new();
    result.write_json(&mut json).unwrap();
    let checked = eboost::check(egraph, &json[..], "result", &settings).unwrap();
    assert_eq!(checked.front, result.front.len());
    let tenths = |measure: f64| (10.0 * measure).round() as u32;
    for entry in result.front.iter().rev() {
        match &front {
            Front::Resource(name) => graph.lower_first_budget(tenths(entry.uses[name])),
            _ => graph.max_delay = entry.delay.map(tenths),
        }
        graph.judge(entry);
    }
}

/// Judges a result and its alternatives, checks its JSON, and takes the problem through a map.
pub fn judge_every_form(graph: &Graph, egraph: &EGraph, result: &Extraction, settings: &Settings) {
    judge_all(graph, result, settings);
    let (mut json, mut start, mut map) = (Vec::new(), Vec::new(), Vec::new());
    result.write_json(&mut json).unwrap();
    let checked = eboost::check(egraph, &json[..], "result", settings).unwrap();
    assert_eq!(
        (checked.delay, checked.alternatives),
        (result.delay, result.alternatives.len())
    );

    let compiled = eboost::compile(egraph, settings);
    // Its search differs a little, and may miss every term within the budgets.
    if let Err(Error::OverBudget {
        is_proved: false, ..
    }) = compiled
    {
        return;
    }
    let compiled = compiled.unwrap();
    compiled.write_start(StartFormat::Sol, &mut start).unwrap();
    compiled.write_map(&mut map).unwrap();
    let maps = [Map::read(&map[..], "map").unwrap()];
    let decoded = eboost::decode(&maps, &[SolutionFile::read(&start[..], "start")]);
    graph.judge(&decoded.unwrap().extraction);
}

fn judge_all(graph: &Graph, result: &Extraction, settings: &Settings) {
    let all: Vec<&Extraction> = [result].into_iter().chain(&result.alternatives).collect();
    let terms: Vec<Choices> = all.iter().map(|found| graph.choices(found)).collect();
    let lacks = |a: &Choices, b: &Choices| {
        a.iter()
            .zip(b)
            .filter(|(a, b)| a.is_some() && a != b)
            .count()
    };
    let differs = |term: &Choices, count: usize| {
        terms[..count]
            .iter()
            .all(|other| lacks(term, other).min(lacks(other, term)) >= settings.differ)
    };
    assert!(all.len() <= settings.alternatives + 1 && all.is_sorted_by_key(|found| found.cost));
    for (at, found) in all.iter().enumerate() {
        graph.judge(found);
        assert!(
            differs(&terms[at], at),
            "too close: {result:?} of {graph:?}"
        );
    }
    let holds = |reading| {
        let measure = (Objective::Dag, reading);
        let Some(every) = graph.terms(measure).map(Vec::from_iter) else {
            return true;
        };
        let next = |count| {
            every
                .iter()
                .filter(|(_, term)| differs(term, count))
                .map(|(cost, _)| cost)
                .min()
        };
        let is_next = |at: usize| next(at) == Some(&graph.evaluate(&terms[at], measure).unwrap().0);
        (0..terms.len()).all(is_next)
            && (terms.len() > settings.alternatives || next(terms.len()).is_none())
    };
    assert!(
        !result.alternatives_proved || READINGS.into_iter().any(holds),
        "not the next best: {result:?} of {graph:?}"
    );
}

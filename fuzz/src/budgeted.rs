//! Budgets and starting terms: every term is within budget, and none is dearer than a valid start.

use eboost::{Error, Front, MaxDelay, Objective, Start};
use eboost_testkit::exact::{Reading, is_near};

use crate::graph::{Bytes, Choices, Graph};
use crate::limited::{judge_every_form, judge_front};
use crate::pipeline::settings;

const MEASURE: (Objective, Reading) = (Objective::Dag, Reading::Float);

pub fn budgeted(data: &[u8]) {
    let bytes = &mut Bytes(data);
    let mut settings = settings(bytes);
    settings.alternatives = bytes.pick(&[0, 0, 0, 2]);
    let slack = bytes.pick(&[None, None, Some(0), Some(10)]);
    // In tenths.
    let amounts = [0, 10, 0, 1, 2, 30, 0, 3_000_001];
    let budgets = Vec::from_iter((0..bytes.pick(&[1, 0, 2, 3])).map(|_| {
        let most = bytes.pick(&amounts) + bytes.below(60) as u32;
        (
            most,
            Vec::from_iter((0..=bytes.below(12)).map(|_| bytes.pick(&amounts))),
        )
    }));
    let picks = Vec::from_iter(
        (0..bytes.pick(&[0, 1, 2, 3]))
            .map(|_| Vec::from_iter((0..=bytes.below(8)).map(|_| bytes.below(256)))),
    );

    let mut graph = Graph::new(bytes);
    for (most, amounts) in budgets {
        let mut amounts = amounts.into_iter().cycle();
        let resource = graph.add_budget(most, || amounts.next().unwrap());
        settings.budgets.insert(resource, f64::from(most) / 10.0);
    }
    graph.max_delay = slack.and_then(|slack| Some(graph.least_delay()? + slack));
    settings.max_delay = graph
        .max_delay
        .map(|most| MaxDelay::AtMost(f64::from(most) / 10.0));
    let mut valid_costs = Vec::new();
    for picks in picks {
        let (start, choices) = start(&graph, &picks);
        settings.starts.push(start);
        let term = graph.evaluate(&choices, MEASURE);
        valid_costs.extend(
            term.filter(|(_, needed)| graph.admits(needed))
                .map(|(cost, _)| cost),
        );
    }

    let egraph = graph.egraph();
    let result = match eboost::extract(&egraph, &settings) {
        Err(Error::NoTerm { .. }) if !graph.is_extractable() => return,
        Err(Error::OverBudget { is_proved, .. }) if valid_costs.is_empty() => {
            let has_term = graph
                .terms(MEASURE)
                .is_some_and(|mut terms| terms.next().is_some());
            return assert!(!(is_proved && has_term), "a false proof: {graph:?}");
        }
        other => other.unwrap_or_else(|error| panic!("{error}: {graph:?}")),
    };
    let (cost, _) = graph.evaluate(&graph.choices(&result), MEASURE).unwrap();
    for start in valid_costs {
        assert!(
            cost <= start || is_near(result.cost, &start),
            "dearer than a start: {graph:?}"
        );
    }
    judge_every_form(&graph, &egraph, &result, &settings);
    if let Some(resource) = settings.budgets.keys().next().cloned() {
        judge_front(graph, &egraph, Front::Resource(resource), settings);
    }
}

/// Each class takes the next of the `picks`. The highest leave it out, name a node that does not
/// exist, or name a class that does not. Also gives the choices that are left.
fn start(graph: &Graph, picks: &[usize]) -> (Start, Choices) {
    let (mut ids, mut choices) = (Vec::new(), Vec::new());
    for ((class, size), &pick) in graph.sizes().enumerate().zip(picks.iter().cycle()) {
        let (own, node) = (class.to_string(), format!("{class}.{}", pick % size));
        ids.extend(match pick {
            250.. => None,
            245.. => Some((own, format!("{class}.{size}"))),
            240.. => Some(("gone".into(), node)),
            _ => Some((own, node)),
        });
        choices.push((pick < 245).then_some(pick % size));
    }
    (Start::new("start", ids), choices)
}

//! The pipeline on graphs made from bytes: always a valid term, and never a false claim.

use std::io;

use eboost::{Error, Formulation, Map, ModelFormat, Objective, Settings, SolutionFile};
use eboost::{StartFormat, Theta};

use crate::graph::{Bytes, Graph};
use crate::readers::assert_printable;

pub fn settings(bytes: &mut Bytes) -> Settings {
    let mut settings = Settings::default();
    settings.tune("small").expect("that tuning exists");
    settings.threads = Some(1);
    settings.greedy = bytes.pick(&[false, true]);
    settings.seed = bytes.below(256) as u64;
    settings
}

/// The answer, having asserted that a refusal comes exactly when there is no term.
fn unless_hopeless<T>(graph: &Graph, answer: Result<T, Error>) -> Option<T> {
    match answer {
        Err(Error::NoTerm { .. }) if !graph.is_extractable() => None,
        other => Some(other.unwrap_or_else(|error| panic!("{error}: {graph:?}"))),
    }
}

/// Every objective, with and without the search, against enumeration when the graph is small.
pub fn extract(data: &[u8]) {
    let bytes = &mut Bytes(data);
    let mut settings = settings(bytes);
    settings.objective = bytes.pick(&[Objective::Dag, Objective::Tree, Objective::Depth]);
    let graph = Graph::new(bytes);
    // Padding takes a graph past the size that branch and bound gets, and so through all stages.
    let has_two_ways = settings.objective == Objective::Dag && !settings.greedy;
    for spare in [0].into_iter().chain(has_two_ways.then_some(64)) {
        let answer = eboost::extract(&graph.padded(spare), &settings);
        if let Some(result) = unless_hopeless(&graph, answer) {
            assert_eq!(result.objective, settings.objective);
            graph.judge(&result);
        }
    }
}

/// Compiles, and decodes the start with arbitrary changes to its values.
pub fn round_trip(data: &[u8]) {
    let bytes = &mut Bytes(data);
    let mut settings = settings(bytes);
    settings.theta = bytes.pick(&[
        Theta::Off,
        Theta::Auto,
        Theta::Fixed(1.0),
        Theta::Fixed(3.0),
    ]);
    settings.formulation = bytes.pick(&[Formulation::Tight, Formulation::Classic]);
    let format = bytes.pick(&[ModelFormat::Mps, ModelFormat::Lp, ModelFormat::CpSat]);
    let values = [
        "1", "0", "1", "0", "-0", "0.999999", "1e-7", "0.5", "2", "-1", "1e300",
    ];
    let changes: Vec<_> = (0..bytes.below(32))
        .map(|_| (bytes.below(256), bytes.pick(&values)))
        .collect();
    let graph = Graph::new(bytes);
    let Some(compiled) = unless_hopeless(&graph, eboost::compile(&graph.egraph(), &settings))
    else {
        return;
    };
    let (mut start, mut map) = (Vec::new(), Vec::new());
    compiled.write_model(format, io::sink()).unwrap();
    compiled.write_start(StartFormat::Sol, &mut start).unwrap();
    compiled.write_map(&mut map).unwrap();
    let maps = [Map::read(&map[..], "map").unwrap()];
    let decode = |text: &[u8]| eboost::decode(&maps, &[SolutionFile::read(text, "solution")]);
    let incumbent = compiled.incumbent().cost;
    assert_eq!(decode(&start).unwrap().extraction.cost, incumbent);

    let start = String::from_utf8(start).unwrap();
    let mut lines: Vec<_> = start
        .lines()
        .map(|line| line.split_once(' ').unwrap())
        .collect();
    let count = lines.len();
    for (line, value) in changes {
        lines[line % count].1 = value;
    }
    let text: String = lines
        .iter()
        .map(|(name, value)| format!("{name} {value}\n"))
        .collect();
    match decode(text.as_bytes()) {
        Ok(decoded) => {
            assert!(decoded.extraction.cost <= incumbent);
            graph.judge(&decoded.extraction);
        }
        Err(error @ Error::Solutions { .. }) => assert_printable(error),
        Err(error) => panic!("{error}: {graph:?}"),
    }
}

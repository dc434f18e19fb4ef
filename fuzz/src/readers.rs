//! The readers take any bytes: no panic, one answer however the bytes arrive, clean messages.

use std::fmt::Display;
use std::io::{self, Read};

use eboost::{EGraph, Map, Settings, SolutionFile};
use eboost_formats::read_solutions;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Gives a few bytes a call, as a pipe may, so that every token meets the end of a buffer.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1 + self.0.len() % 7);
        self.0.read(&mut buffer[..length])
    }
}

/// The input's text must not reach a terminal as control characters.
pub(crate) fn assert_printable(message: impl Display) {
    let message = message.to_string();
    let control = |letter: char| letter.is_control() && letter != '\n';
    assert!(
        !message.is_empty() && !message.contains(control),
        "{message:?}"
    );
}

/// The readers of e-graphs and of results.
pub fn json(data: &[u8]) {
    let size = |egraph: &EGraph| (egraph.class_count(), egraph.node_count());
    let (whole, trickled) = (
        EGraph::from_reader(data),
        EGraph::from_reader(Trickle(data)),
    );
    assert_eq!(
        whole.as_ref().map(size).ok(),
        trickled.as_ref().map(size).ok()
    );
    let egraph = whole.unwrap_or_else(|error| {
        assert_printable(error);
        let example = include_bytes!("../../examples/shared-negation.json");
        EGraph::from_reader(&example[..]).unwrap()
    });
    // A result may have more keys, so one input can be both an e-graph and a result for it.
    match eboost::check(&egraph, data, "result", &Settings::default()) {
        Ok(checked) => checked.warnings.iter().for_each(assert_printable),
        Err(error) => assert_printable(error),
    }
}

/// Every solver's solution format, since they are told apart by content.
pub fn solutions(data: &[u8]) {
    let whole = read_solutions(data);
    assert_eq!(
        whole.as_ref().ok(),
        read_solutions(Trickle(data)).as_ref().ok()
    );
    let solutions = match whole {
        Ok(solutions) => solutions,
        Err(error) => return assert_printable(error),
    };
    assert!(!solutions.is_empty());
    for solution in solutions {
        assert!(
            solution
                .values
                .iter()
                .all(|(_, value)| value.is_finite() && *value != 0.0)
        );
        assert!(solution.bound.is_none_or(f64::is_finite));
        assert!(solution.has_point() || solution.fingerprint.is_none());
        assert_eq!(solution.point(9).is_some(), solution.has_point());
    }
}

/// The map reader, and decoding with what it accepts.
///
/// No mutation survives the checksum, so the body also gets a right first line. The bits of the
/// line that it had then choose the solution.
pub fn map(data: &[u8]) {
    const FINGERPRINT: u64 = 1 << 47;
    if let Err(error) = Map::read(data, "map") {
        assert_printable(error);
    }
    let mut parts = data.splitn(2, |&byte| byte == b'\n');
    let (line, body) = (
        parts.next().unwrap_or_default(),
        parts.next().unwrap_or_default(),
    );
    let version = match line.strip_prefix(b"eboost-map/") {
        Some([digit @ b'2'..=b'5', ..]) => digit - b'0',
        _ => 1,
    };
    let checksum = xxh3_64_with_seed(body, FINGERPRINT);
    let header = format!(
        "eboost-map/{version} {FINGERPRINT:x} {:x} {checksum:016x}\n",
        body.len()
    );
    let maps = match Map::read(header.as_bytes().chain(body), "map") {
        Ok(map) => [map],
        Err(error) => return assert_printable(error),
    };
    let values = line
        .iter()
        .rev()
        .enumerate()
        .filter(|(_, byte)| *byte & 1 == 1);
    let mut text: String = values.map(|(column, _)| format!("s{column} 1\n")).collect();
    text += &format!("one_{FINGERPRINT:x} 1\n# eboost bound = {}\n", line.len());
    match eboost::decode(&maps, &[SolutionFile::read(text.as_bytes(), "solution")]) {
        Ok(decoded) => {
            let result = decoded.extraction;
            assert!(result.cost.is_finite());
            assert!(result.lower_bound.is_none_or(|bound| bound <= result.cost));
            result.write_json(io::sink()).unwrap();
        }
        Err(error) => assert_printable(error),
    }
}

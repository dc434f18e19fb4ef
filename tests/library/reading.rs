//! Reading gives the same on several threads as on one, and however the bytes arrive.

use std::io::{self, Read};

use eboost::{EGraph, Settings};
use eboost_testkit::gzip;

const CLASSES: usize = 9000;

/// Two nodes a class, with short and long ids. `extra` goes into some of the nodes.
fn nodes(extra: &str) -> Vec<String> {
    let long = |class: usize| ["", "é", "a-rather-long-"][class % 3];
    let node = |at: usize| {
        let (class, index) = (at / 2, at % 2);
        let below = Some(class + 1 + index).filter(|&below| below < CLASSES);
        // One names a node and the other a class.
        let child = below.map(|below| format!("\"{}{below}{}\"", long(below), [".1", ""][index]));
        let extra = if at.is_multiple_of(5) { extra } else { "" };
        format!(
            r#""{0}{class}.{index}": {{"op": "f", {extra}"eclass": "{0}{class}", "cost": {1}, "children": [{2}]}}"#,
            long(class),
            1 + at * at % 7,
            child.unwrap_or_default()
        )
    };
    (0..2 * CLASSES).map(node).collect()
}

fn text(nodes: &[String], between: &str) -> String {
    let tail = r#""class_data": {"0": {"type": "T"}, "é1": {"type": "U"}}, "root_eclasses": ["0"]"#;
    format!(r#"{{"nodes": {{{}}}, {tail}}}"#, nodes.join(between))
}

/// The cheapest tree as an e-graph, or the error.
fn outcome(bytes: impl Read, threads: usize) -> Result<Vec<u8>, String> {
    let mut settings = Settings::default();
    (settings.threads, settings.objective) = (Some(threads), eboost::Objective::Tree);
    let egraph = EGraph::read(bytes, "g", &settings).map_err(|error| error.to_string())?;
    assert_eq!(
        (egraph.class_count(), egraph.node_count()),
        (CLASSES, 2 * CLASSES)
    );
    let (best, mut json) = (eboost::extract(&egraph, &settings).unwrap(), Vec::new());
    eboost::export::write_json(&egraph, &best, &mut json).unwrap();
    Ok(json)
}

#[test]
fn order_packing_and_text_that_looks_like_a_nodes_end_change_nothing() {
    let plain = text(&nodes(""), ",\n");
    let expected = outcome(plain.as_bytes(), 1).unwrap();
    let mut shuffled = nodes("");
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    let decoys = r#""x": {"a": {}, "b": {"eclass": 0}, "c": {"eclass": 0}}, "y": ["},", ":{"], "#;
    for (number, bytes) in [
        gzip(&plain),
        format!("\u{feff}{plain}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        text(&shuffled, "\r\n  , ").into(),
        text(&nodes(decoys), ",").into(),
    ]
    .iter()
    .enumerate()
    {
        assert!(
            outcome(&bytes[..], 4).unwrap() == expected,
            "variant {number}"
        );
    }
}

#[test]
fn the_first_fault_is_reported_at_its_place() {
    let at = 2 * CLASSES - 5000;
    for (between, from, to, words) in [
        (
            ",\n",
            "\"cost\"",
            "\"Cost\"",
            format!("line {}, column ", at + 1),
        ),
        (",", "\"f\"", "'f'", "line 1, column ".into()),
        (
            ",",
            "[\"",
            "[\"no-such-node-",
            "has the child \"no-such-node-".into(),
        ),
        (",", ".0\":", ".1\":", "two nodes have the id".into()),
    ] {
        let mut nodes = nodes("");
        for spoilt in [at, at + 4000] {
            nodes[spoilt] = nodes[spoilt].replacen(from, to, 1);
        }
        let text = text(&nodes, between);
        let error = outcome(text.as_bytes(), 4).unwrap_err();
        assert_eq!(outcome(text.as_bytes(), 1).unwrap_err(), error);
        assert!(
            error.contains(&words) && error.contains(&format!("{}.", at / 2)),
            "{error}"
        );
    }
}

#[test]
fn a_stream_that_fails_is_blamed_only_after_the_text_before_it() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is gone"))
        }
    }
    let mut bytes = text(&nodes(""), ",\n").into_bytes();
    let end = bytes.len() - 1000;
    let refusal = |bytes: &[u8]| {
        let error = outcome(bytes[..end].chain(Broken), 4).unwrap_err();
        assert_eq!(outcome(bytes[..end].chain(Broken), 1).unwrap_err(), error);
        error
    };
    assert!(refusal(&bytes).contains("the disk is gone"));
    bytes[end - 1000] = 0xFF;
    assert!(refusal(&bytes).contains("not valid UTF-8"));
    bytes[end - 2000] = 1;
    assert!(!refusal(&bytes).contains("not valid UTF-8"));
}

#[test]
fn a_reader_that_gives_a_byte_at_a_time_changes_nothing() {
    struct Drip<'a>(&'a [u8]);
    impl std::io::Read for Drip<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let length = buffer.len().min(1);
            self.0.read(&mut buffer[..length])
        }
    }
    let text = r#"{"x": [{"y": -1e3}, null], "root_eclasses": ["\ud83d\ude00é"],
        "nodes": {"a\\": {"cost": 12.25, "children": null, "eclass": "😀\u00e9", "op": 7}}}"#;
    let marked = format!("\u{feff}{text}");
    let wide = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.into(), gzip(text), wide] {
        let egraph = eboost::EGraph::from_reader(Drip(&bytes)).unwrap();
        let result = eboost::extract(&egraph, &eboost::Settings::default()).unwrap();
        assert_eq!((result.cost, result.choice("😀é")), (12.25, Some("a\\")));
    }
    let error =
        eboost::EGraph::from_reader(Drip("{\n \"é\": 1,\n \"é\" 2}".as_bytes())).unwrap_err();
    assert!(
        matches!(
            error,
            eboost::Error::Syntax {
                line: 3,
                column: 6,
                ..
            }
        ),
        "{error}"
    );
}

//! The forms in which people save an e-graph, and the faults in them.

mod near_misses;

use serde_json::{Value, json};

use crate::util::{Dir, Run, case, gzip, tangle};

fn extract(graph: impl AsRef<[u8]>) -> Run {
    Dir::with_graph(graph).run("extract g.json --greedy")
}

/// An e-graph whose root class `A` has the node `a`, with these fields, and a node `b` of cost 5.
fn with_fields(fields: &str) -> Run {
    let nodes = format!(
        r#""a": {{"op": "a", "eclass": "A", {fields}}}, "b": {{"op": "b", "eclass": "A", "cost": 5}}"#
    );
    extract(format!(
        r#"{{"nodes": {{{nodes}}}, "root_eclasses": ["A"]}}"#
    ))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_line_ends_and_gzip_change_nothing() {
    // The second is long enough for tokens to straddle blocks.
    let small = std::fs::read_to_string(case("odd-ids.json")).unwrap();
    for text in [
        small.replace(r"\u00e9", "é😀"),
        tangle(1000)
            .replace(r#""n"#, r#""é😀\u00e9\"\\"#)
            .replace(r#"é😀\u00e9\"\\odes"#, "nodes"),
    ] {
        let clean = extract(&text).json();
        let marked = format!("\u{feff}{text}");
        let (head, tail) = text.as_bytes().split_at(101);
        for (number, variant) in [
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace(':', " \t:\n").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            gzip(&text),
            gzip(utf16(&marked, u16::to_le_bytes)),
            [gzip(head), gzip(tail)].concat(),
        ]
        .iter()
        .enumerate()
        {
            assert!(extract(variant).json() == clean, "variant {number}");
        }
    }
}

#[test]
fn standard_input_may_be_plain_or_gzipped() {
    let dir = Dir::with_case("child-is-class.json");
    for source in ["cat", "gzip -c"] {
        assert_eq!(
            dir.shell(&format!(r#"{source} g.json | "$EBOOST" extract -"#))
                .json()["cost"],
            3.0
        );
    }
}

#[test]
fn key_order_changes_nothing_even_among_ties() {
    let graph: Value = serde_json::from_str(&tangle(60)).unwrap();
    let mut nodes: Vec<String> = (graph["nodes"].as_object().unwrap().iter())
        .map(|(id, node)| {
            format!(
                r#""{id}": {{"children": {}, "cost": 1, "eclass": {}}}"#,
                node["children"], node["eclass"]
            )
        })
        .collect();
    let first = extract(format!(
        r#"{{"root_eclasses": [0], "nodes": {{{}}}}}"#,
        nodes.join(",")
    ))
    .json();
    fastrand::Rng::with_seed(1).shuffle(&mut nodes);
    let second = extract(format!(
        r#"{{"nodes": {{{}}}, "root_eclasses": ["0"]}}"#,
        nodes.join(",")
    ))
    .json();
    assert_eq!(first, second);
}

#[test]
fn each_spelling_of_a_cost_has_its_value() {
    for (fields, cost) in [
        (r#""cost": 2"#, 2.0),
        (r#""cost": "2.5""#, 2.5),
        (r#""cost": " 25E-1 ""#, 2.5),
        (r#""cost": -0.125"#, -0.125),
        (r#""cost": 4294967297"#, 5.0),
        (r#""note": {"cost": [9, NaN, {"x": "}"}]}"#, 1.0),
        (r#""cost": 2, "Cost": 3"#, 2.0),
        (r#""cost": null"#, 5.0),
        (r#""cost": Infinity"#, 5.0),
        (r#""cost": "inf""#, 5.0),
        (r#""cost": 1e999"#, 5.0),
        (r#""subsumed": true"#, 5.0),
        (r#""subsumed": "true", "cost": -7"#, 5.0),
        (r#""subsumed": false, "children": null"#, 1.0),
    ] {
        assert_eq!(with_fields(fields).json()["cost"], cost, "{fields}");
    }
}

#[test]
fn a_faulty_node_is_named() {
    for (fields, words) in [
        (r#""cost": NaN"#, "NaN"),
        (r#""cost": "nan""#, "NaN"),
        (r#""cost": -Infinity"#, "minus infinity"),
        (r#""cost": "1,5""#, r#""1,5""#),
        (r#""cost": """#, "write a number"),
        (r#""cost": true"#, "write a number"),
        (r#""cost": [1]"#, "expected a number"),
        (r#""cost": 1, "cost": 2"#, "twice"),
        (r#""Cost": 9"#, r#"spell it "cost""#),
        (r#""subsumed": "maybe""#, "true or false"),
        (r#""children": "b""#, "a list of children"),
        (r#""children": [null]"#, "a child's id"),
        (r#""children": [3]"#, "not a class id"),
        (r#""x": tru"#, "without quotes"),
    ] {
        with_fields(fields)
            .exits(2)
            .says("g.json")
            .says(r#"node "a""#)
            .says(words);
    }
}

#[test]
fn a_child_names_a_node_before_a_class_and_a_number_names_a_class() {
    for (child, cost) in [(json!("1"), 20.0), (json!(1), 3.0), (json!(1.0), 3.0)] {
        let graph = json!({"root_eclasses": ["R"], "nodes": {
            "r": {"eclass": "R", "cost": 0, "children": [child]},
            "1": {"eclass": "2", "cost": 20},
            "x": {"eclass": "1", "cost": 3},
        }});
        assert_eq!(extract(graph.to_string()).json()["cost"], cost);
    }
}

#[test]
fn syntax_errors_give_line_and_column() {
    let far = format!(
        "{{{}\"nodes\": {}?",
        "\n".repeat(100_000),
        " ".repeat(100_000)
    );
    for (text, words) in [
        (
            "{\n  \"é\": 1 \"nodes\": {}}".as_bytes(),
            "line 2, column 10: expected ',' or '}'",
        ),
        (
            b"{\"nodes\": {},\r\n}",
            "line 2, column 1: expected another key",
        ),
        (
            b"{\"nodes\": {}}\n{}",
            "line 2, column 1: expected the end of the file",
        ),
        (b"{\"nodes\": {}}\0", "line 1, column 14"),
        (b"// note\n{}", "line 1, column 1: expected an e-graph"),
        (b"{'nodes': {}}", "line 1, column 2"),
        (b"{\"a\nb\": 1}", "line 1, column 4"),
        (
            b"{\"C:\\q\": 1}",
            "line 1, column 2: this string has an invalid escape",
        ),
        (
            b"{\n\"caf\xe9\": 1}",
            "line 2, column 5: the text is not valid UTF-8",
        ),
        (far.as_bytes(), "line 100001, column 100010"),
    ] {
        extract(text).exits(2).says(&format!("g.json: {words}"));
    }
}

#[test]
fn what_is_no_egraph_is_refused_as_such() {
    for (bytes, words) in [
        (&b""[..], "an empty file"),
        (b"[]", "expected an e-graph"),
        (b"{\"choices\": {}}", "no key \"nodes\""),
        (
            b"{\"nodes\": {\"a\": {\"op\": \"a\"}}}",
            "\"eclass\" is missing",
        ),
        (b"{\"nodes\": {}}", "no nodes"),
        // zstd, xz, UTF-32, and UTF-16 without a byte-order mark.
        (b"\x28\xb5\x2f\xfd....", "as plain or gzipped text"),
        (b"\xfd7zXZ\0", "compress it with gzip or not at all"),
        (b"\xff\xfe\0\0{\0\0\0", "save the text as UTF-8"),
        (b"{\0}\0", "save the text as UTF-8"),
        (b"\0{\0}", "save the text as UTF-8"),
    ] {
        extract(bytes).exits(2).says(words);
    }
    Dir::new()
        .run("extract absent.json")
        .exits(2)
        .says("cannot read absent.json");
    Dir::new().run("extract .").exits(2).says("cannot read .");
}

#[test]
fn every_cut_of_a_file_is_refused() {
    let text = std::fs::read_to_string(case("odd-ids.json")).unwrap();
    for whole in [text.trim_end().into(), gzip(&text)] {
        for length in 0..whole.len() {
            assert!(
                eboost::EGraph::from_reader(&whole[..length]).is_err(),
                "{length}"
            );
        }
        extract(&whole[..whole.len() - 1])
            .exits(2)
            .says("cut short");
    }
}

#[test]
fn a_gzip_with_a_wrong_checksum_is_refused() {
    let mut packed = gzip(tangle(1000));
    let checksum = packed.len() - 6;
    packed[checksum] ^= 1;
    let dir = Dir::with_graph(packed);
    for threads in [1, 2] {
        dir.run(&format!("extract g.json --threads {threads}"))
            .exits(2)
            .says("damaged");
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let dir = Dir::new();
    let name = "\x1b[2J.json";
    dir.write(
        name,
        r#"{"nodes": {"\u001b[31m": {"eclass": "A", "children": ["\u009b\u0007"]}}}"#,
    );
    let run = dir.run_args(&["extract", name]);
    run.exits(2).says(r"\u{1b}[31m");
    assert!(!run.stderr.trim_end().contains(char::is_control));
}

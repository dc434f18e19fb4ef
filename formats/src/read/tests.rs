//! The samples are what the solvers wrote for tiny models that are not this crate's.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{ReadError, read_solutions};
use crate::Status::{Feasible, Infeasible, NoSolution, Optimal};
use crate::{
    Column, Fingerprint, Model, Obstacle, Rows, Solution, StartFormat, Status, write_start,
};

const FINGERPRINT: u64 = 0xabcd_ef01_2345;

/// The samples of one model, with what each says of the optimum of 5.125.
const SOLVED: &[(&str, Status, Option<f64>)] = &[
    ("cbc-optimal.sol", Optimal, None),
    ("cbc-optimal-all.sol", Optimal, None),
    ("cplex-optimal.sol", Optimal, Some(5.125)),
    ("cplex-optimal-writelevel4.sol", Optimal, Some(5.125)),
    ("cplex-optimal.mst", Feasible, None),
    ("cplex-pool.sol", Optimal, Some(5.125)),
    ("cpsat-optimal.response.txt", Optimal, Some(5.125)),
    ("gurobi-optimal.json", Optimal, Some(5.125)),
    ("gurobi-optimal-detail.json", Optimal, Some(5.125)),
    ("gurobi-optimal.sol", Feasible, None),
    ("gurobi-optimal.mst", Feasible, None),
    ("highs-1.15-optimal-style0.sol", Optimal, None),
    ("highs-1.15-optimal-style1.sol", Optimal, None),
    ("highs-1.15-optimal-style4.sol", Optimal, None),
    ("highs-optimal-raw.sol", Optimal, Some(5.125)),
    ("highs-optimal-pretty.sol", Optimal, Some(5.125)),
    ("highs-optimal-sparse.sol", Optimal, Some(5.125)),
    ("scip-optimal.sol", Optimal, Some(5.125)),
];

fn sample(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

/// A sample with its columns and rows renamed, as if this crate had written its model.
fn own(name: &str) -> String {
    let mut text = sample(name)
        .replace("x_node_00", "s")
        .replace("level_int_0", &format!("one_{FINGERPRINT:x}"))
        .replace("level_cont_1", "l5")
        .replace(
            "solution: 2\nsolution: 3",
            &format!("solution: {FINGERPRINT}"),
        );
    for row in ["root", "need_a_child", "cap", "order_0_1", "order_1_2"] {
        text = text.replace(row, "c1");
    }
    text
}

fn first(text: impl AsRef<[u8]>) -> Result<Solution, ReadError> {
    Ok(read_solutions(text.as_ref())?.remove(0))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_gives_the_same_point() {
    for &(name, status, bound) in SOLVED {
        let solution = first(own(name)).unwrap();
        assert_eq!((solution.status, solution.bound), (status, bound), "{name}");
        assert_eq!(
            solution.fingerprint,
            Fingerprint::new(FINGERPRINT),
            "{name}"
        );
        assert_eq!(solution.point(4).unwrap(), [1.0, 0.0, 1.0, 1.0], "{name}");
    }
}

#[test]
fn another_tools_model_has_no_fingerprint() {
    for &(name, status, _) in SOLVED {
        let solution = first(sample(name)).unwrap();
        assert_eq!(
            (solution.status, solution.fingerprint),
            (status, None),
            "{name}"
        );
    }
}

#[test]
fn other_endings_are_told_apart() {
    let endings = [
        ("cbc-infeasible.sol", Infeasible, None),
        ("cbc-intinfeasible.sol", Infeasible, None),
        ("cpsat-infeasible.response.txt", Infeasible, None),
        ("gurobi-infeasible.json", Infeasible, None),
        ("highs-infeasible-pretty.sol", Infeasible, None),
        ("highs-infeasible-raw.sol", Infeasible, None),
        ("scip-infeasible.sol", Infeasible, None),
        ("cbc-limit-nosol.sol", NoSolution, None),
        ("cpsat-limit-nosol.response.txt", NoSolution, None),
        ("gurobi-limit-nosol.json", NoSolution, None),
        ("highs-limit-nosol-pretty.sol", NoSolution, None),
        ("highs-limit-nosol-raw.sol", NoSolution, None),
        ("scip-limit-nosol.sol", NoSolution, None),
        ("cbc-limit-sol.sol", Feasible, None),
        ("cplex-limit-sol.sol", Feasible, None),
        ("cpsat-limit-sol.response.txt", Feasible, Some(40.0)),
        ("gurobi-limit-sol.json", Feasible, Some(41.0)),
        ("gurobi-limit-sol.sol", Feasible, None),
        ("highs-limit-sol-pretty.sol", Feasible, Some(40.0)),
        ("highs-limit-sol-raw.sol", Feasible, Some(40.0)),
        ("scip-limit-sol.sol", Feasible, None),
        ("scip-noisy.sol", Feasible, None),
        ("scip-pyscipopt-writeBestSol.sol", Feasible, None),
        // Stopped at a gap.
        ("cbc-gap.sol", Optimal, None),
        ("cplex-gap.sol", Optimal, None),
        ("gurobi-gap.json", Optimal, Some(10000000.0)),
        ("highs-gap-raw.sol", Optimal, Some(10000455.0)),
        ("scip-gap.sol", Feasible, None),
    ];
    for (name, status, bound) in endings {
        let solution = first(sample(name)).unwrap();
        assert_eq!((solution.status, solution.bound), (status, bound), "{name}");
    }
}

#[test]
fn a_cplex_header_alone_is_no_solution() {
    for (code, status) in [(108, NoSolution), (103, Infeasible)] {
        let text = format!("<CPLEXSolution><header solutionStatusValue='{code}'/></CPLEXSolution>");
        assert_eq!(first(text).unwrap().status, status);
    }
}

#[test]
fn an_ending_that_more_time_would_not_help_is_named() {
    let gurobi = |code| sample("gurobi-limit-nosol.json").replace("\"Status\": 9", code);
    let cplex =
        |code| format!("<CPLEXSolution><header solutionStatusValue='{code}'/></CPLEXSolution>");
    let reworded = |name, words| {
        let text = sample(name).replace("Time limit reached", words);
        text.replace("time limit reached", words)
            .replace("Stopped on time", words)
    };
    let (raw, pretty) = ("highs-limit-nosol-raw.sol", "highs-limit-nosol-pretty.sol");
    let (scip, cbc) = ("scip-limit-nosol.sol", "cbc-limit-nosol.sol");
    for (text, obstacle) in [
        (gurobi("\"Status\": 6"), Some(Obstacle::Cutoff)),
        (gurobi("\"Status\": 15"), Some(Obstacle::Cutoff)),
        (gurobi("\"Status\": 17"), Some(Obstacle::Memory)),
        (gurobi("\"Status\": 12"), Some(Obstacle::Failure)),
        (gurobi("\"Status\": 5"), Some(Obstacle::Model)),
        (gurobi("\"Status\": 11"), None),
        (cplex(112), Some(Obstacle::Memory)),
        (cplex(110), Some(Obstacle::Failure)),
        (cplex(108), None),
        ("status: MODEL_INVALID\n".into(), Some(Obstacle::Model)),
        (
            reworded(raw, "Bound on objective reached"),
            Some(Obstacle::Cutoff),
        ),
        (reworded(raw, "Solve error"), Some(Obstacle::Failure)),
        (
            reworded(pretty, "Memory limit reached"),
            Some(Obstacle::Memory),
        ),
        (
            reworded(scip, "memory limit reached"),
            Some(Obstacle::Memory),
        ),
        (reworded(scip, "dual limit reached"), Some(Obstacle::Cutoff)),
        (
            reworded(cbc, "Stopped on difficulties"),
            Some(Obstacle::Failure),
        ),
        (sample(raw), None),
        (sample(scip), None),
        (sample(cbc), None),
    ] {
        let solution = first(&text).unwrap();
        assert_eq!(
            (solution.status, solution.obstacle),
            (NoSolution, obstacle),
            "{text}"
        );
    }
    let with_point = reworded("scip-limit-sol.sol", "memory limit reached");
    assert_eq!(first(with_point).unwrap().obstacle, None);
}

#[test]
fn gurobis_json_without_named_values_is_refused_as_such() {
    for vars in [
        "",
        r#", "Vars": []"#,
        r#", "Vars": [{"VTag": ["t"], "X": "1"}]"#,
    ] {
        let text = format!(r#"{{"SolutionInfo": {{"Status": 2, "SolCount": 1}}{vars}}}"#);
        assert!(matches!(first(text), Err(ReadError::Unnamed)), "{vars}");
    }
}

#[test]
fn a_pool_gives_each_member() {
    let pool = read_solutions(own("cplex-pool.sol").as_bytes()).unwrap();
    let statuses: Vec<_> = pool.iter().map(|solution| solution.status).collect();
    assert_eq!(statuses, [Optimal, Feasible, Feasible]);
    assert_ne!(pool[0].values, pool[2].values);
}

#[test]
fn a_file_cut_anywhere_is_cut_short_or_still_right() {
    for &(name, _, bound) in SOLVED {
        let text = own(name);
        for length in 0..text.len() {
            match first(&text[..length]) {
                Err(ReadError::CutShort) => {}
                Ok(solution) => {
                    assert_eq!(
                        solution.point(4),
                        Some(vec![1.0, 0.0, 1.0, 1.0]),
                        "{name} {length}"
                    );
                    assert!(solution.fingerprint.is_some(), "{name} {length}");
                    assert!([bound, None].contains(&solution.bound), "{name} {length}");
                }
                Err(error) => panic!("{name} cut at {length}: {error}"),
            }
        }
    }
    let packed = gzip(own("scip-optimal.sol").as_bytes());
    assert!(matches!(
        first(&packed[..packed.len() / 2]),
        Err(ReadError::CutShort)
    ));
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    for &(name, ..) in SOLVED {
        let text = own(name);
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let forms = [
            marked.clone().into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end().as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            gzip(text.as_bytes()),
        ];
        for form in forms {
            assert_eq!(first(form).unwrap(), first(&text).unwrap(), "{name}");
        }
        let unmarked = first(utf16(&text, u16::to_le_bytes));
        assert!(matches!(unmarked, Err(ReadError::Unrecognised)), "{name}");
    }
}

#[test]
fn a_comment_gives_the_bound_unless_the_file_has_a_higher_one() {
    for &(name, _, own_bound) in SOLVED {
        let comment = match name.starts_with("cplex") {
            true => "<!-- eboost bound = -4.5 -->",
            false => "# eboost bound = -4.5",
        };
        let text = own(name);
        for text in [format!("{text}\n{comment}\n"), format!("{comment}\n{text}")] {
            assert_eq!(
                first(text).unwrap().bound,
                own_bound.or(Some(-4.5)),
                "{name}"
            );
        }
    }
    let cut = own("gurobi-optimal.sol") + "# eboost bound = -4";
    assert_eq!(first(cut).unwrap().bound, None);
}

#[test]
fn a_bad_value_is_refused_with_its_line() {
    for value in ["nan", "inf", "0,5", "", "1/0"] {
        let text = own("gurobi-optimal.sol").replace("s2 1", &format!("s2 {value}"));
        assert!(
            matches!(first(text), Err(ReadError::Syntax { line: 5, .. })),
            "{value}"
        );
    }
}

#[test]
fn names_and_values_are_read_in_any_layout() {
    for (heading, line) in [
        ("", "NAME VALUE"),
        ("name,solution\n", "NAME,VALUE"),
        ("Run 3\n\n;name;value\n", "7;NAME;VALUE;"),
        ("\"name\",\"value\"\n", "\"NAME\", \"VALUE\""),
        ("status: optimal\n", "NAME = VALUE"),
        ("Time: 12.5\n", "NAME: VALUE,"),
        ("solution,name\n", "VALUE,NAME"),
        ("", "| NAME | VALUE |"),
        ("", "** 7 NAME VALUE/1 0.5"),
        ("Status: INTEGER OPTIMAL\n1 obj 2\n", "7 NAME\n * VALUE 0 1"),
    ] {
        let one = format!("one_{FINGERPRINT:x}");
        let values = [("s0", "1"), ("s1", "0"), ("l2", "3.5"), (&one, "1")];
        let lines = values.map(|(name, value)| line.replace("NAME", name).replace("VALUE", value));
        let text = format!("{heading}{}\nObjective: 4\n", lines.join("\n"));
        let solutions = read_solutions(text.as_bytes()).unwrap();
        assert_eq!(solutions.len(), 1, "{text}");
        assert_eq!(solutions[0].point(3).unwrap(), [1.0, 0.0, 3.5], "{text}");
        assert_eq!(solutions[0].fingerprint, Fingerprint::new(FINGERPRINT));
    }
}

#[test]
fn improving_points_are_read_as_far_as_they_are_whole() {
    let one = format!("one_{FINGERPRINT:x} 1 2");
    let text = format!("Objective 9\ns0 1 0\n{one}\nObjective 5\ns1 1 1\n{one}\nObjective 4\ns0 1");
    let solutions = read_solutions(text.as_bytes()).unwrap();
    let points = Vec::from_iter(solutions.iter().map(|solution| solution.point(2).unwrap()));
    assert_eq!(points, [[1.0, 0.0], [0.0, 1.0]]);
}

#[test]
fn the_duals_of_highs_are_not_taken_for_values() {
    let duals = "Feasible\n# Columns 1\ns1 1";
    let text = own("highs-optimal-raw.sol").replacen("None", duals, 1);
    assert_eq!(first(text).unwrap().point(2).unwrap(), [1.0, 0.0]);
}

#[test]
fn no_bound_is_taken_for_a_changed_model() {
    let text = own("scip-optimal.sol");
    let extended = first(format!("{text}my_column 1\n")).unwrap();
    let presolved = first(text.replace("\ns0", "\nt_s0")).unwrap();
    for solution in [&extended, &presolved] {
        assert_eq!(solution.point(4).unwrap(), [1.0, 0.0, 1.0, 1.0]);
        assert_eq!(solution.fingerprint, Fingerprint::new(FINGERPRINT));
        assert_eq!(solution.bound, None);
    }
    assert!(presolved.is_presolved && !extended.is_presolved);
    let unnamed = first("objective value: 3\nt_s0 1 (obj:3)\n");
    assert!(matches!(unnamed, Err(ReadError::Presolved)));

    let plain = own("gurobi-optimal.sol");
    let joined = format!(
        "{plain}# eboost bound = 5\n{}",
        plain.replace("one_a", "one_b")
    );
    let solutions = read_solutions(joined.as_bytes()).unwrap();
    assert_eq!(Vec::from_iter(solutions.iter().map(|s| s.bound)), [None; 2]);
}

#[test]
fn only_cbcs_files_are_marked_as_its_own() {
    for &(name, ..) in SOLVED {
        assert_eq!(
            first(own(name)).unwrap().is_from_cbc,
            name.starts_with("cbc")
        );
    }
}

#[test]
fn other_files_are_not_solutions() {
    let files = [
        "{\"nodes\": {}}",
        "<html></html>",
        "NAME g FREE\nROWS\n",
        "NAME g FREE\nROWS\n N obj\nCOLUMNS\n s0 obj 1\n",
        "Welcome to a solver\nNodes 3\n",
        "\0\0\0\0\0",
    ];
    for text in files {
        assert!(
            matches!(first(text), Err(ReadError::Unrecognised)),
            "{text}"
        );
    }
}

#[test]
fn a_gzip_that_expands_too_far_is_refused() {
    let endless = gzip(&vec![b'\n'; 1 << 20]).repeat(300);
    assert!(matches!(first(endless), Err(ReadError::TooLarge(_))));
}

#[test]
fn every_start_reads_back() {
    // Enough columns for several waves of the parallel writer.
    let columns = vec![Column::continuous('l', 9); 50_000];
    let start: Vec<_> = (0..columns.len())
        .map(|index| (index % 19) as f64 / 2.0)
        .collect();
    let model = Model::new(columns, Rows::default(), 0.0, 0);
    for format in [
        StartFormat::Sol,
        StartFormat::Gurobi,
        StartFormat::Cplex,
        StartFormat::Cbc,
    ] {
        let mut text = Vec::new();
        write_start(&model, format, &start, &mut text).unwrap();
        let solution = first(text).unwrap();
        assert_eq!(solution.fingerprint, Some(model.fingerprint()));
        assert!(solution.values.is_sorted_by_key(|&(column, _)| column));
        assert!(solution.point(start.len()).unwrap() == start, "{format:?}");
    }
}

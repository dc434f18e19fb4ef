//! What decode makes of good, bad and foreign solutions, and of damaged maps.

use std::fs;

use crate::util::{Dir, Run, graph, gzip};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1");
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/formats/samples");
const COMPILE: &str = "compile g.json --greedy --formulation classic";

/// Classes 1, 2 and 3 each have a leaf of cost 10, a node that shares class 4, and a node that
/// uses the next of them. Greedy takes the leaves, for 1 + 30. Sharing costs 1 + 3 + 15 = 19.
pub fn ring(scale: f64) -> String {
    let mut nodes = vec![(0, 1.0, vec![1, 2, 3])];
    for class in 1..4 {
        let next = class % 3 + 1;
        nodes.extend([
            (class, 10.0, vec![]),
            (class, 1.0, vec![4]),
            (class, 7.0, vec![next]),
        ]);
    }
    nodes.push((4, 15.0, vec![]));
    graph(
        nodes
            .into_iter()
            .map(|(class, cost, children)| (class, cost * scale, children)),
    )
}

fn compiled(theta: &str) -> Dir {
    let dir = Dir::with_graph(ring(1.0));
    dir.run(&format!("{COMPILE} --theta {theta} -o g.lp --start g.mst"))
        .ok();
    dir
}

/// A solution of `model` that sets to 1 each `s` column of one of these costs.
fn choosing(dir: &Dir, model: &str, costs: &[&str]) -> String {
    let model = dir.read(model);
    let objective = model.split("Subject To").next().unwrap();
    let words: Vec<_> = objective.split_whitespace().collect();
    let wanted = |term: &&[&str]| {
        term[1].starts_with("one_") || (term[1].starts_with('s') && costs.contains(&term[0]))
    };
    words
        .windows(2)
        .filter(wanted)
        .map(|term| format!("{} 1\n", term[1]))
        .collect()
}

fn best(dir: &Dir) -> String {
    choosing(dir, "g.lp", &["1", "15"])
}

fn decode(dir: &Dir, solution: impl AsRef<[u8]>) -> Run {
    dir.write("g.sol", solution);
    dir.run("decode g.sol")
}

#[test]
fn a_better_solution_is_taken_with_the_inputs_ids() {
    let dir = compiled("off");
    let noisy = best(&dir).replacen(" 1\n", " 0.999999\n", 1) + "s999 -0\n";
    let run = decode(&dir, gzip(noisy));
    let result = run.json();
    assert_eq!(
        (&result["cost"], &result["status"]),
        (&19.0.into(), &"feasible".into())
    );
    let choices = serde_json::json!({"0": "n0", "1": "n2", "2": "n5", "3": "n8", "4": "n10"});
    assert_eq!(result["choices"], choices);
    dir.write("result.json", &run.stdout);
    dir.run("check g.json result.json").ok();
}

#[test]
fn an_invalid_solution_is_refused_with_its_flaw() {
    let dir = compiled("off");
    let with = |costs| decode(&dir, choosing(&dir, "g.lp", costs));
    with(&["7"])
        .exits(1)
        .says(r#"cycle "1" -> "2" -> "3" -> "1""#);
    with(&["15"])
        .exits(1)
        .says(r#"class "1" is needed but has no choice"#);
    with(&["7", "10"]).exits(1).says("two choices");
    let half = choosing(&dir, "g.lp", &["10"]).replacen(" 1\n", " 0.5\n", 1);
    decode(&dir, half).exits(1).says("0.5, not 0 or 1");
}

#[test]
fn each_way_of_having_no_solution_is_named() {
    let dir = compiled("off");
    let sample = |name| decode(&dir, fs::read(format!("{SAMPLES}/{name}")).unwrap());
    sample("cbc-infeasible.sol").exits(1).says("infeasible");
    sample("cbc-limit-nosol.sol")
        .exits(1)
        .says("no solution yet");
    sample("gurobi-limit-sol.sol")
        .exits(1)
        .says("another model");
    sample("cpsat-optimal.response.txt")
        .exits(1)
        .says("another model");
    let start = dir.read("g.mst");
    decode(&dir, &start[..start.len() / 2])
        .exits(2)
        .says("cut short");
    decode(&dir, "").exits(2).says("cut short");
    dir.run("decode g.lp").exits(2).says("not a solution file");
    dir.run("decode missing.sol")
        .exits(2)
        .says("missing.sol: cannot read");
}

#[test]
fn gurobis_cutoff_is_not_taken_for_a_lack_of_time() {
    let dir = compiled("off");
    let script = "import gurobipy; m = gurobipy.read('g.lp'); m.Params.Cutoff = 2; \
        m.optimize(); m.write('g.sol.json')";
    dir.shell(&format!("'{}' -c \"{script}\"", crate::util::python()))
        .ok();
    let run = dir.run("decode g.sol.json");
    assert!(!run.exits(1).says("cutoff").stderr.contains("more time"));
}

#[test]
fn a_solution_of_another_compile_is_refused() {
    let dir = compiled("off");
    let solution = best(&dir);
    // The same model, for a graph with other ids.
    dir.write("g.json", ring(1.0).replace("\"n1", "\"m1"));
    dir.run(&format!("{COMPILE} --theta off -o g.mps")).ok();
    dir.shell("rm g.*.eboost").ok();
    decode(&dir, solution)
        .exits(1)
        .says("another model")
        .says("g.eboost");
}

#[test]
fn the_best_of_several_is_returned_and_the_rest_are_reported() {
    let dir = compiled("off");
    dir.write("best.sol", best(&dir));
    dir.write("leaves.sol", choosing(&dir, "g.lp", &["10"]));
    dir.write("cycle.sol", choosing(&dir, "g.lp", &["7"]));
    dir.write("empty.sol", "");
    for arguments in ["leaves.sol cycle.sol best.sol empty.sol", "."] {
        let run = dir.run(&format!("decode {arguments}"));
        assert_eq!(run.json()["cost"], 19.0);
        run.says("best.sol: valid, cost 19, the best")
            .says("leaves.sol: valid, cost 31\n")
            .says("cycle.sol: invalid")
            .says("empty.sol: the file is cut short");
    }
    dir.run("decode cycle.sol empty.sol")
        .exits(1)
        .says("no solution is valid");
}

#[test]
fn a_better_incumbent_is_kept() {
    let dir = compiled("off");
    let start = dir.run("decode g.mst").json();
    // Two leaves, and one class that pays for class 4 alone: 37.
    let (leaves, sharing) = (
        choosing(&dir, "g.lp", &["10"]),
        choosing(&dir, "g.lp", &["1"]),
    );
    let lines: Vec<_> = leaves
        .lines()
        .take(2)
        .chain(sharing.lines().skip(2))
        .collect();
    let run = decode(&dir, choosing(&dir, "g.lp", &["15"]) + &lines.join("\n"));
    assert_eq!(
        run.says("kept the term").json()["choices"],
        start["choices"]
    );
}

#[test]
fn the_map_itself_gives_the_start() {
    let dir = compiled("off");
    decode(&dir, choosing(&dir, "g.lp", &["7"]))
        .exits(1)
        .says("decode the .eboost map itself");
    let start = dir.run("decode g.mst").json();
    for files in ["g.eboost", "g.sol g.eboost"] {
        let result = dir.run(&format!("decode {files}")).json();
        assert_eq!(result["choices"], start["choices"]);
    }
    dir.write("g.sol", best(&dir));
    assert_eq!(dir.run("decode g.eboost g.sol").json()["cost"], 19.0);
}

#[test]
fn only_a_bound_on_the_unpruned_model_proves() {
    let dir = compiled("off");
    let with_bound = |bound| decode(&dir, format!("{}# eboost bound = {bound}\n", best(&dir)));
    assert_eq!(with_bound(18.5).json()["status"], "optimal");
    // Noise above a whole number must not be rounded up.
    let open = with_bound(18.000001).json();
    assert_eq!(
        (&open["status"], &open["lower_bound"]),
        (&"feasible".into(), &18.0.into())
    );
    let impossible = with_bound(25.0);
    assert_eq!(
        impossible.says("ignored the solver's bound").json()["status"],
        "feasible"
    );

    let dir = compiled("1.25");
    let cost = dir.run("decode g.mst").json()["cost"].clone();
    let result = decode(
        &dir,
        format!("{}# eboost bound = {cost}\n", dir.read("g.mst")),
    )
    .json();
    assert_eq!(
        (&result["status"], &result["model_bound"]),
        (&"feasible".into(), &cost)
    );
    assert!(result["lower_bound"].is_null());
}

#[test]
fn each_solution_finds_its_own_map() {
    let dir = compiled("off");
    dir.run(&format!(
        "{COMPILE} --theta 1.25 -o pruned.lp --start pruned.mst"
    ))
    .ok();
    fs::create_dir(dir.path("solutions")).unwrap();
    dir.run("decode .").exits(1).says("no solution yet");
    dir.write("solutions/1.sol", dir.read("pruned.mst"));
    dir.write("solutions/2.sol", best(&dir));
    dir.write("solutions/2.log", "not a solution");
    let run = dir.run("decode .");
    assert_eq!(run.says("1.sol: valid").json()["cost"], 19.0);
    assert!(!run.stderr.contains("2.log"));

    let elsewhere = Dir::new();
    decode(&elsewhere, best(&dir))
        .exits(1)
        .says("found no map")
        .says("--map");
    let solution = eboost::SolutionFile::from_path(elsewhere.path("g.sol"));
    let error = eboost::decode(&[], &[solution]).err().unwrap().to_string();
    assert!(error.contains("give `maps` the .eboost file"), "{error}");
    let map = dir.path("g.eboost");
    let run = elsewhere.run_args(&["decode", "g.sol", "--map", map.to_str().unwrap()]);
    assert_eq!(run.json()["cost"], 19.0);

    dir.write("g.json", ring(2.0));
    dir.run(&format!("{COMPILE} -o other.lp --start other.mst"))
        .ok();
    dir.run("decode g.mst other.mst")
        .exits(2)
        .says("different e-graphs");
}

#[test]
fn other_styles_of_solution_give_their_term() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/solutions");
    for (name, cost, status) in [
        ("cbc-csv", 29.0, "feasible"),
        ("highs-glpsol", 29.0, "feasible"),
        ("scip-transformed", 29.0, "feasible"),
        ("highs-improving", 5.0, "feasible"),
        ("python-mip", 5.0, "feasible"),
        ("scip-exact", 17.176766190229817, "optimal"),
    ] {
        let run = Dir::new().run_args(&["decode", &format!("{folder}/{name}.sol")]);
        let result = run.json();
        let found = (&result["cost"], &result["status"], result.get("warnings"));
        assert_eq!(found, (&cost.into(), &status.into(), None), "{name}");
    }
}

#[test]
fn gurobis_json_gives_its_bound_only_to_a_solution_of_the_same_model() {
    let dir = compiled("off");
    let start = dir.read("g.mst");
    let one = start.lines().last().unwrap().trim_end_matches(" 1");
    for (name, status) in [(one, "optimal"), ("one_800000000000", "feasible")] {
        let json = serde_json::json!({
            "SolutionInfo": {"Status": 2, "ObjBound": 19, "SolCount": 1},
            "Vars": [{"VarName": name, "X": 1}],
        });
        dir.write("g.sol.json", json.to_string());
        assert_eq!(decode(&dir, best(&dir)).json()["status"], status);
        dir.write("g.sol.gz", gzip(best(&dir)));
        assert_eq!(dir.run("decode g.sol.gz").json()["status"], status);
    }
    dir.write("g.sol.json", "{");
    assert_eq!(decode(&dir, best(&dir)).json()["cost"], 19.0);
}

#[test]
fn a_damaged_or_newer_map_is_refused_as_such() {
    let dir = compiled("off");
    let map = fs::read(dir.path("g.eboost")).unwrap();
    for place in 0..map.len() {
        let mut flipped = map.clone();
        flipped[place] ^= 0x10;
        for damaged in [&flipped[..], &map[..place]] {
            let error = eboost::Map::read(damaged, "g.eboost")
                .unwrap_err()
                .to_string();
            assert!(error.contains("damaged"), "byte {place}: {error}");
        }
    }
    dir.write("g.eboost", &map[..map.len() - 1]);
    dir.run("decode g.mst")
        .exits(2)
        .says("g.eboost: the map is damaged");
    dir.write("g.eboost", [b"eboost-map/9", &map[12..]].concat());
    dir.run("decode g.mst")
        .exits(2)
        .says("version 9, which is newer");
}

/// Never regenerate these files: they stand for those that users have stored.
#[test]
fn files_of_version_1_stay_readable() {
    let dir = Dir::new();
    let stored = |name| format!("{STORED}/{name}");
    let result = dir.run_args(&["decode", &stored("g.sol")]).json();
    let expected: serde_json::Value =
        serde_json::from_slice(&fs::read(stored("result.json")).unwrap()).unwrap();
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&result[field], value, "{field}");
    }
    dir.run_args(&["check", &stored("g.json"), &stored("result.json")])
        .ok();
}

#[test]
fn compile_refuses_a_format_that_cannot_work() {
    let dir = Dir::with_graph(ring(1.0));
    dir.run("compile g.json -o g.txt")
        .exits(2)
        .says(".mps, .lp or .pb.txt");
    dir.run("compile g.json -o g.lp --solver cpsat")
        .exits(2)
        .says("cpsat cannot read");
    assert_eq!(dir.list(), ["g.json"]);
}

#[test]
fn the_librarys_default_model_keeps_what_the_papers_theta_prunes() {
    let egraph = eboost::EGraph::from_reader(ring(1.0).as_bytes()).unwrap();
    let mut settings = eboost::Settings::default();
    settings.greedy = true;
    let compiled = eboost::compile(&egraph, &settings).unwrap();
    assert_eq!(compiled.size().pruned_nodes, 0);
    settings.theta = eboost::Theta::Fixed(1.25);
    let pruned = eboost::compile(&egraph, &settings).unwrap();
    assert!(pruned.size().pruned_nodes > 0);
}

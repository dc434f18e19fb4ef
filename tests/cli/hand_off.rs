//! What `compile` and `decode` print, and the printed commands with each real solver.

use std::fs;

use serde_json::json;

use crate::bundle::install_program;
use crate::decode::ring;
use crate::util::{Dir, Run, fields, graph, tangle};

/// The engine would prove so small a graph by itself, and leave the solver nothing.
const COMPILE: &str = "compile g.json --greedy";

/// The solvers' commands, and then that of `decode`.
fn printed(run: &Run) -> Vec<&str> {
    let lines = run.ok().stderr.lines();
    lines.filter_map(|line| line.strip_prefix("  ")).collect()
}

/// Runs a line as a user would who has eboost and the programs in `bin` on the path.
fn paste(dir: &Dir, line: &str) -> Run {
    let mut shell = dir.command("sh");
    let script = format!(r#"PATH=$PWD/bin:$(dirname "$EBOOST"):$PATH; {line}"#);
    shell
        .args(["-c", &script])
        .env("EBOOST", crate::util::EBOOST);
    Run::wait(shell.spawn().unwrap())
}

const STANDING: &[&str] = &["cost", "status"];

#[test]
fn the_main_commands_end_in_the_optimum_that_the_papers_theta_loses() {
    let dir = Dir::with_graph(ring(1.0));
    install_program(&dir, "gurobi_cl");
    install_program(&dir, "cplex");
    // Each round leaves its files, as a user's earlier attempt would.
    for (flags, solver, expected, words) in [
        (
            "--theta 1.25",
            0,
            json!([31.0, "feasible"]),
            "more time cannot help",
        ),
        (
            "",
            1,
            json!([19.0, "optimal"]),
            "improved on the start, from 31 to 19",
        ),
        (
            "",
            0,
            json!([19.0, "optimal"]),
            "improved on the start, from 31 to 19",
        ),
    ] {
        let run = dir.run(&format!("{COMPILE} -o g.mps --start g.mst {flags}"));
        let commands = printed(&run);
        assert_eq!(commands[2..], ["eboost decode g.sol"]);
        let log = paste(&dir, commands[solver]);
        let accepted = ["Loaded user MIP start", "defined initial solution"][solver];
        assert!(log.ok().stdout.contains(accepted), "{log:?}");
        assert_eq!(
            fields(&paste(&dir, commands[2]).says(words).json(), STANDING),
            expected
        );
    }
}

#[test]
fn every_solvers_command_gives_a_proof_from_only_the_compiled_files() {
    let scip = "1/1 feasible solution given";
    let (cbc, cpsat) = ("MIPStart provided", "hint is complete and is feasible");
    for (solver, model, start, accepted) in [
        ("gurobi", "lp.gz", "sol.gz", "Loaded user MIP start"),
        ("cplex", "lp.gz", "mst.gz", "defined initial solution"),
        ("scip", "mps", "sol", scip),
        ("scip", "lp.gz", "sol.gz", scip),
        ("highs", "mps", "sol", "MIP start solution is feasible"),
        ("highs", "lp.gz", "txt", "MIP start solution is feasible"),
        ("cbc", "mps", "txt", cbc),
        ("cbc", "lp.gz", "sol", cbc),
        ("cpsat", "pb.txt", "sol", cpsat),
        ("cpsat", "pb.txt.gz", "sol", cpsat),
        ("cpsat", "mps", "sol", cpsat),
    ] {
        println!("with {solver} and .{model}");
        // These costs have no common unit, so a proof needs every digit of the bound.
        let scale = if model == "mps" { 1.0 } else { 0.1_f64.sqrt() };
        let (here, there) = (Dir::with_graph(ring(scale)), Dir::new());
        let stem = if solver == "gurobi" {
            "-it's g"
        } else {
            "-it's $g=1"
        };
        let [model, map] = [model, "eboost"].map(|end| format!("{stem}.{end}"));
        let start = format!("~a start.{start}");
        let output = format!("--output={model}");
        let flags = [&output, "--start", &start, "--solver", solver];
        let run = here.run_args(&[&["compile", "g.json", "--greedy"], &flags[..]].concat());
        let commands = printed(&run);
        for file in [model, start, map] {
            fs::rename(here.path(&file), there.path(&file)).unwrap();
        }
        match solver {
            "gurobi" => install_program(&there, "gurobi_cl"),
            "cplex" | "scip" | "highs" => install_program(&there, solver),
            _ => {}
        }
        let log = paste(&there, commands[0]);
        assert!(log.ok().stdout.contains(accepted), "{log:?}");
        let result = paste(&there, commands[1]);
        assert_eq!(result.json()["status"], "optimal", "{result:?}");
        assert!((result.json()["cost"].as_f64().unwrap() - 19.0 * scale).abs() < 1e-12);
        here.write("result.json", &result.stdout);
        here.run("check g.json result.json").ok();
    }
}

#[test]
fn cbcs_command_takes_no_proof_from_a_run_that_was_cut_short() {
    let dir = Dir::with_graph(ring(1.0));
    let run = dir.run(&format!("{COMPILE} -o g.mps --solver cbc"));
    let command = printed(&run)[0];
    assert!(command.contains(" -cuts off -preprocess off "), "{command}");
    let limited = command.replace(" -solve", " -seconds 600 -solve");
    let with_mock = |mock: &str| {
        dir.write("mock", format!("#!/bin/sh\n{mock}"));
        // In a group of its own, which is what Ctrl-C reaches.
        dir.write("line", &limited);
        paste(
            &dir,
            "install -D mock bin/cbc; setsid -w env --default-signal=INT bash line",
        );
        fields(&dir.run("decode g.sol").json(), STANDING)
    };
    let cbc = r#"PATH=${PATH#*:} cbc "$@""#;
    assert_eq!(with_mock(cbc), json!([19.0, "optimal"]));
    let late = format!(r"{cbc} | sed 's/(Wallclock seconds):.*/(Wallclock seconds): 600.2/'");
    assert_eq!(with_mock(&late), json!([19.0, "feasible"]));
    let interrupted = format!(
        "rm g.sol; trap '' INT; echo begun; until grep -q begun g.sol.log; do sleep 0.01; done
        kill -s INT 0; {cbc}"
    );
    assert_eq!(with_mock(&interrupted), json!([19.0, "feasible"]));
}

#[test]
fn a_name_that_the_solver_cannot_read_is_refused() {
    let dir = Dir::with_graph(ring(1.0));
    for (flags, words) in [
        (
            "-o g.mps --start s.txt",
            "scip cannot read a start named s.txt; use the extension .sol",
        ),
        (
            "-o g.mps --start s --solver gurobi",
            "use the extension .mst",
        ),
        (
            "-o g.mps --start s.sol --solver cplex",
            "use the extension .mst",
        ),
        ("-o g.mps --start s.sol.gz --solver highs", "leave .gz out"),
        ("-o g.mps --start s.txt.gz --solver cbc", "leave .gz out"),
        ("-o g.mps --start s.sol.gz --solver cpsat", "leave .gz out"),
        ("-o g.mps --start s.mst.GZ", ".gz in lower case"),
        ("-o g.mps.GZ", ".gz in lower case"),
        ("-o $g.mps.gz --solver gurobi", "out of the path"),
        ("-o g.LP --solver cbc", ".lp in lower case"),
        ("-o 5%.mps --solver cbc", "leave % out"),
    ] {
        dir.run(&format!("{COMPILE} {flags}")).exits(2).says(words);
        assert_eq!(dir.list(), ["g.json"]);
    }
}

#[test]
fn no_command_names_a_file_that_would_not_work() {
    let dir = Dir::with_graph(ring(1.0));
    let run = dir.run(&format!("{COMPILE} -o g.mps --start -"));
    assert!(run.stdout.starts_with("=obj= 31"));
    assert_eq!(printed(&run)[0].matches("read").count(), 1);
    let run = dir.run(&format!("{COMPILE} -o g.mps --start ./g.sol"));
    assert_eq!(printed(&run)[1], "eboost decode g.out.sol");
    let run = dir.run(&format!("{COMPILE} -o a\"b.mps"));
    assert!(printed(run.says("without quotes")).is_empty());
}

#[test]
fn a_proof_by_compile_needs_no_solver() {
    let dir = Dir::with_graph(graph([(0, 0.5, vec![])]));
    for flags in ["-o g.mps --start g.mst", "--bundle b"] {
        let run = dir.run(&format!("compile g.json {flags}"));
        let [command] = printed(&run)[..] else {
            panic!("{run:?}");
        };
        let result = paste(&dir, command);
        assert_eq!(fields(&result.json(), STANDING), json!([0.5, "optimal"]));
        assert!(!result.stderr.contains("the solver"), "{result:?}");
    }
}

#[test]
fn the_formula_turns_a_rescaled_objective_into_the_cost() {
    let compile = |scale: f64| {
        let dir = Dir::with_graph(ring(scale));
        let run = dir.run(&format!("{COMPILE} -o g.mps --start s.sol"));
        let objective = dir
            .read("s.sol")
            .split_whitespace()
            .nth(1)
            .unwrap()
            .to_owned();
        let formula = run
            .ok()
            .stderr
            .lines()
            .find_map(|line| line.split_once("cost = "));
        (objective, formula.map(|(_, formula)| formula.to_owned()))
    };
    assert_eq!(compile(1.0), ("31".to_owned(), None));
    assert_eq!(
        compile(0.25),
        ("775".to_owned(), Some("0.01 * objective".to_owned()))
    );
    for scale in [3e15, 2_f64.sqrt(), 7e-20] {
        let (objective, formula) = compile(scale);
        let formula = formula.unwrap().replace("objective", &objective);
        let run = Dir::new().shell(&format!("awk 'BEGIN {{ printf \"%.17g\", {formula} }}'"));
        let cost: f64 = run.ok().stdout.parse().unwrap();
        assert!((cost / (31.0 * scale) - 1.0).abs() < 1e-9, "{formula}");
    }
}

#[test]
fn theta_is_suggested_only_for_a_very_large_model() {
    for (classes, is_large) in [(100, false), (20_000, true)] {
        let run = Dir::with_graph(tangle(classes)).run(&format!("{COMPILE} -o g.lp"));
        assert_eq!(
            run.ok().stderr.contains("--theta 1.25"),
            is_large,
            "{run:?}"
        );
    }
}

#[test]
fn decode_says_what_can_still_help() {
    let (finished, bound) = ("Optimal - objective value 31\n", "# eboost bound = 15\n");
    for (theta, before, after, words) in [
        (
            "off",
            "",
            bound,
            "more time can find a cheaper term or a proof",
        ),
        ("off", "", "", "no solution has a bound"),
        ("off", finished, "", "finished but saved no bound"),
        ("off", finished, bound, "a gap above zero"),
        (
            "1.25",
            "",
            bound,
            "more time may find a cheaper term; the model is pruned",
        ),
        (
            "1.25",
            finished,
            "",
            "more time cannot help; for a cheaper term or a proof, compile with --theta off",
        ),
        ("1.25", "", "# eboost bound = 31\n", "more time cannot help"),
    ] {
        let dir = Dir::with_graph(ring(1.0));
        dir.run(&format!("{COMPILE} -o g.mps --start g.mst --theta {theta}"))
            .ok();
        dir.write("g.sol", [before, &dir.read("g.mst"), after].concat());
        let run = dir.run("decode g.sol");
        run.ok()
            .says("did not improve on the start, which costs 31")
            .says(words);
    }
}

#[test]
fn a_replaced_map_still_decodes_its_solutions() {
    let dir = Dir::new();
    let compile = |scale: f64, start: &str| {
        dir.write("g.json", ring(scale));
        dir.run(&format!("{COMPILE} -o g.mps --start {start}"))
    };
    let maps = || {
        dir.list()
            .iter()
            .filter(|name| name.ends_with(".eboost"))
            .count()
    };
    compile(1.0, "first.sol").ok();
    assert!(!compile(1.0, "first.sol").ok().stderr.contains("kept"));
    assert_eq!(maps(), 1);

    let first = dir.read("first.sol");
    let (_, fingerprint) = first.trim_end_matches(" 1\n").split_once("one_").unwrap();
    let kept = format!("g.{fingerprint}.eboost");
    compile(2.0, "second.sol")
        .ok()
        .says(&format!("it is kept as {kept}"));
    compile(3.0, "third.sol").ok();
    assert_eq!(maps(), 3);
    let run = dir.run("decode first.sol");
    assert_eq!(
        run.says("for an earlier model").says(&kept).json()["cost"],
        31.0
    );
    assert_eq!(dir.run("decode second.sol").json()["cost"], 62.0);

    // The first model is the current one again.
    compile(1.0, "first.sol").ok();
    assert_eq!(dir.run("decode first.sol").json().get("warnings"), None);
    assert_eq!(dir.run("decode third.sol").json()["cost"], 93.0);
}

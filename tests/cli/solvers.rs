//! `solve --solver` and `solvers`, with the real solvers and with mocks that fail.

use std::process::Child;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::bundle::greedy_pays_9_for_5;
use crate::util::{Dir, EBOOST, Run};

/// A mock that ignores every signal it can, as does its child. Both hold the pipe `alive` open.
const HANG: &str =
    "trap '' INT TERM; exec 3>\"$HERE/alive\"; sleep 1000 & : >\"$HERE/ready\"; wait";

/// Starts `solve` with `script` as the program of `solver`, and temporary files in `tmp`.
fn start(dir: &Dir, solver: &str, script: &str, options: &str) -> Child {
    dir.write("script", format!("#!/bin/sh\n{script}\n"));
    dir.shell("install script mock; mkdir -p tmp").ok();
    let arguments = format!("solve g.json --greedy --theta off --solver {solver} {options}");
    dir.command(EBOOST)
        .args(arguments.split_whitespace())
        .env(format!("EBOOST_{}", solver.to_uppercase()), "./mock")
        .env("HERE", dir.path(""))
        .env("TMPDIR", dir.path("tmp"))
        .spawn()
        .unwrap()
}

/// Asserts that the run returned greedy's extraction and left no files.
fn assert_incumbent(dir: &Dir, run: &Run) {
    let result = run.json();
    assert_eq!(
        (&result["cost"], &result["status"]),
        (&9.0.into(), &"feasible".into())
    );
    assert_eq!(dir.shell("ls -A tmp").stdout, "");
}

/// A process that ends well once the pipe `alive` has been opened, and closed by all who hold it.
fn watch(dir: &Dir) -> Child {
    dir.shell("mkfifo alive").ok();
    dir.command("timeout")
        .args(["120", "cat", "alive"])
        .spawn()
        .unwrap()
}

fn signal_when_ready(dir: &Dir, eboost: &mut Child, signal: Signal) {
    while !dir.path("ready").exists() {
        assert!(eboost.try_wait().unwrap().is_none(), "eboost ended early");
        std::thread::sleep(Duration::from_millis(10));
    }
    kill_process(Pid::from_child(eboost), signal).unwrap();
}

#[test]
fn every_solver_improves_on_greedy_and_proves_it() {
    let dir = greedy_pays_9_for_5();
    for solver in eboost::Solver::ALL {
        let run = dir.run(&format!(
            "solve g.json --greedy --theta off --solver {solver}"
        ));
        let result = run.json();
        let expected = (&5.0.into(), &"optimal".into());
        assert_eq!(
            (&result["cost"], &result["status"]),
            expected,
            "{}",
            run.stderr
        );
    }
}

#[test]
fn the_limits_reach_the_solver() {
    let dir = greedy_pays_9_for_5();
    let options = "--time-limit 1000 --threads 3 --seed 41";
    Run::wait(start(
        &dir,
        "gurobi",
        r#"echo "$@" >"$HERE/arguments""#,
        options,
    ))
    .ok();
    let arguments = dir.read("arguments");
    for word in [
        "MIPGap=0 ",
        "TimeLimit=9",
        "Threads=3 ",
        "Seed=41 ",
        "InputFile=../start.mst ",
    ] {
        assert!(arguments.contains(word), "no {word} in {arguments}");
    }
}

#[test]
fn a_solver_that_fails_is_explained_and_the_incumbent_is_kept() {
    let answer = |text: &str| format!("for last; do :; done; printf '{text}' >\"$last\"");
    let banner = "echo 'Restricted license - for non-production use only'";
    for (solver, script, words) in [
        (
            "cbc",
            "echo some text; kill -SEGV $$",
            "crashed on signal 11; its last output was \"some text",
        ),
        (
            "cbc",
            "kill -KILL $$",
            "killed, possibly because it ran out of memory",
        ),
        (
            "cbc",
            "printf 'bad \\033[2J luck'; exit 3",
            "exit code 3 and no solution; its last output was \"bad  [2J luck",
        ),
        ("cbc", "true", "cbc wrote no solution"),
        ("cbc", &answer("nonsense"), "not a solution file"),
        (
            "cbc",
            &answer("Optimal - objective value 1\\n0 s0 1 0\\n1 one_800000000000 1 0\\n"),
            "another model",
        ),
        (
            "cbc",
            &answer("Infeasible - objective value 0\\n"),
            "\"infeasible\" for a model with",
        ),
        (
            "gurobi",
            "echo 'ERROR 10009: No Gurobi license found'; exit 1",
            "under its licence",
        ),
        ("gurobi", &format!("{banner}; exit 9"), "gurobi failed"),
        (
            "cplex",
            "echo 'CPLEX Error  1016: Community Edition.'",
            "under its licence",
        ),
    ] {
        let dir = greedy_pays_9_for_5();
        assert_incumbent(&dir, Run::wait(start(&dir, solver, script, "")).says(words));
    }
}

#[test]
fn a_missing_solver_comes_with_the_way_to_get_it() {
    let dir = greedy_pays_9_for_5();
    let run =
        dir.shell("mkdir tmp; EBOOST_CBC=/no/cbc \"$EBOOST\" solve g.json --greedy --solver cbc");
    assert_incumbent(&dir, run.says("no program /no/cbc").says("coinor-cbc"));

    // Without its site packages, Python has none of the solvers.
    dir.write(
        "script",
        format!("#!/bin/sh\nexec '{}' -S \"$@\"", crate::util::python()),
    );
    let bare = "install script bare; export EBOOST_PYTHON=./bare; \"$EBOOST\"";
    let run = dir.shell(&format!("{bare} solve g.json --greedy --solver cpsat"));
    assert_incumbent(
        &dir,
        run.says("no package ortools").says("pip install ortools"),
    );

    let table = dir.shell(&format!("{bare} solvers"));
    let lines: Vec<_> = table.ok().stdout.lines().collect();
    assert_eq!(lines.len(), eboost::Solver::ALL.len());
    assert!(lines[2].starts_with("cpsat   missing") && lines[2].ends_with("`pip install ortools`"));
    assert!(lines[5].starts_with("cbc     found    the program /"));
    let scip = if cfg!(feature = "scip") {
        "built in"
    } else {
        "`make build`"
    };
    assert!(lines[3].contains(scip), "{}", lines[3]);
}

#[test]
fn a_solvers_exit_code_is_known_while_sigchld_is_ignored() {
    const IGNORING: &str = "import os, signal, sys
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
os.execv(sys.argv[1], sys.argv[1:])";
    let dir = greedy_pays_9_for_5();
    let solve_with = |program: &str| {
        let mut python = dir.command(&crate::util::python());
        python.args(["-c", IGNORING, EBOOST]);
        python.args("solve g.json --greedy --theta off --solver cbc".split(' '));
        Run::wait(python.env("EBOOST_CBC", program).spawn().unwrap())
    };
    assert_eq!(solve_with("cbc").json()["cost"], 5.0);
    solve_with("/no/cbc").says("coinor-cbc");
    solve_with("/usr/bin/false").says("exit code 1 and no solution");
}

#[test]
fn a_solver_that_hangs_is_ended_with_its_children() {
    let dir = greedy_pays_9_for_5();
    let watcher = watch(&dir);
    let run = Run::wait(start(&dir, "cbc", HANG, "--time-limit 3"));
    assert_incumbent(&dir, run.says("cbc gave no answer within"));
    Run::wait(watcher).ok();
}

#[test]
fn no_solver_outlives_a_signal_to_eboost() {
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        let dir = greedy_pays_9_for_5();
        let watcher = watch(&dir);
        let mut eboost = start(&dir, "cbc", HANG, "--time-limit 1000");
        signal_when_ready(&dir, &mut eboost, signal);
        let run = Run::wait(eboost);
        Run::wait(watcher).ok();
        match signal {
            Signal::KILL => assert_eq!(dir.shell("ls -A tmp").stdout, ""),
            _ => assert_incumbent(&dir, &run),
        }
    }
}

#[test]
fn ctrl_c_collects_the_solvers_best_so_far() {
    let dir = greedy_pays_9_for_5();
    let script = r#"cbc "$@"; for last; do :; done; mv "$last" held
trap 'mv held "$last"; exit' INT; : >"$HERE/ready"; while :; do sleep 0.05; done"#;
    let mut eboost = start(&dir, "cbc", script, "--time-limit 1000");
    signal_when_ready(&dir, &mut eboost, Signal::INT);
    assert_eq!(Run::wait(eboost).json()["cost"], 5.0);
}

#[cfg(feature = "scip")]
#[test]
fn every_part_of_the_built_in_scip_ships_with_its_own_licence() {
    let dir = Dir::new();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/licenses.py");
    let mut python = dir.command(&crate::util::python());
    Run::wait(python.args([script, "out"]).spawn().unwrap()).ok();
    for (file, words) in [
        ("scip/soplex-zstr.txt", "Matei David"),
        ("scip/dejavu.txt", "Markus Anders"),
        ("scip/mumps.txt", "License: CeCILL-C-V1"),
        ("scip/ipopt.txt", "Eclipse Public License - v 2.0"),
        ("crates/scip-sys-0.1.28/LICENSE", "Apache License"),
    ] {
        assert!(dir.read(&format!("out/{file}")).contains(words), "{file}");
    }
}

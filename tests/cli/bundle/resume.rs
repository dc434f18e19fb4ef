//! Which tasks of a bundle run again, and from where.

use std::os::unix::process::CommandExt;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use serde_json::{Value, json};

use super::{assert_proves_5, bundle, install_program, solutions};
use crate::util::{Dir, Run, tangle};

pub const SOLUTION: &str = "b/solutions/theta-off-seed-0.sol";

/// A tangle that is within the free licence of CPLEX and beyond a quick proof, beside a choice on
/// which greedy loses so much that almost any point of a solver's own is better.
fn easy_to_improve_and_hard_to_prove() -> String {
    let mut graph: Value = serde_json::from_str(&tangle(59)).unwrap();
    graph["root_eclasses"] = json!([0, 101, 102]);
    graph["nodes"]["shared"] = json!({"op": "f", "eclass": 100, "cost": 5000});
    for class in [101, 102] {
        graph["nodes"][format!("own{class}")] = json!({"op": "f", "eclass": class, "cost": 4000});
        graph["nodes"][format!("user{class}")] =
            json!({"op": "f", "eclass": class, "cost": 0, "children": ["shared"]});
    }
    graph.to_string()
}

/// A bundle of that graph, and the cost of its start. `program` installs the solver's program.
pub fn hard_bundle(solver: &str, program: bool) -> (Dir, f64) {
    let dir = Dir::with_graph(easy_to_improve_and_hard_to_prove());
    let flags = format!("--greedy --bundle b --solver {solver} --solver-time-limit 60");
    dir.run(&format!("compile g.json {flags}")).ok();
    if program {
        install_program(&dir, solver);
    }
    let greedy = cost(&dir, "b/theta-off.eboost").unwrap();
    (dir, greedy)
}

/// Who gets a signal.
#[derive(Clone, Copy, Debug)]
enum Target {
    /// The batch script alone, as under Slurm's default `proctrack/cgroup`.
    Script,
    /// Every process, as under `proctrack/linuxproc` or on Ctrl-C.
    Group,
}

/// Runs the bundle's batch script, signals it after `time`, and waits for it.
fn run_until(dir: &Dir, time: Duration, signal: Signal, target: Target) -> Run {
    let mut command = dir.command("sh");
    // Tests that run in the background inherit an ignored SIGINT, which no shell can undo.
    let script = "PATH=bin:$PATH exec env --default-signal b/job.sbatch";
    let child = command
        .args(["-c", script])
        .env("SLURM_ARRAY_TASK_ID", "0")
        .process_group(0)
        .spawn()
        .unwrap();
    std::thread::sleep(time);
    match target {
        Target::Script => kill_process(Pid::from_child(&child), signal).unwrap(),
        Target::Group => kill_process_group(Pid::from_child(&child), signal).unwrap(),
    }
    Run::wait(child)
}

pub fn cost(dir: &Dir, path: &str) -> Option<f64> {
    let run = dir.run(&format!("decode {path}"));
    (run.code == Some(0)).then(|| run.json()["cost"].as_f64().unwrap())
}

#[test]
fn every_solver_keeps_its_best_on_a_signal_and_goes_on_from_it() {
    let packages = eboost::Solver::ALL
        .iter()
        .map(|solver| (solver.name(), false, Signal::TERM, Target::Script));
    let others = [
        ("scip", true, Signal::USR1, Target::Script),
        ("highs", true, Signal::TERM, Target::Script),
        ("cbc", false, Signal::INT, Target::Script),
        ("cbc", false, Signal::USR2, Target::Group),
        ("cpsat", false, Signal::TERM, Target::Group),
        ("highs", true, Signal::INT, Target::Group),
    ];
    for (solver, program, signal, target) in packages.chain(others) {
        println!("with {solver}, {program}, {signal:?} to {target:?}");
        let (dir, greedy) = hard_bundle(solver, program);
        // On a busy machine it takes longer to beat the start.
        let mut runs = [1, 2, 4, 8, 16, 32].into_iter().map(|seconds| {
            let run = run_until(&dir, Duration::from_secs(seconds), signal, target);
            (run, cost(&dir, SOLUTION))
        });
        let (run, best) = runs
            .find(|(_, cost)| cost.is_some_and(|cost| cost < greedy))
            .unwrap();
        run.exits(1).says("stopped early");

        // In this time a solver gets nowhere near that cost by itself.
        let mut reruns = [0.01, 0.3, 1.0, 3.0, 10.0].into_iter().map(|seconds| {
            let run = dir.shell(&format!("PATH=bin:$PATH EBOOST_SECONDS={seconds} b/run.sh"));
            assert!(run.stdout.contains("resuming from"), "{run:?}");
            cost(&dir, SOLUTION)
        });
        assert!(reruns.find(Option::is_some).unwrap() <= best);
        assert!(cost(&dir, "b") <= best);
    }
}

#[test]
fn a_solution_of_every_solver_becomes_a_whole_start() {
    for solver in eboost::Solver::ALL.iter().filter(|s| s.name() != "cpsat") {
        let dir = bundle(&format!("--solver {solver} --theta off"));
        let convert =
            format!("awk -f b/solution.awk -f b/resume.awk {SOLUTION} b/*.start.* >b/next");
        dir.shell(&format!("b/run.sh && {convert}")).ok();
        assert_eq!(cost(&dir, "b/next"), Some(5.0), "{solver}");
        dir.shell("[ $(wc -l <b/next) = $(cat b/*.start.* | wc -l) ]")
            .ok();
    }
}

/// A bundle whose solver is CBC with its status line replaced by `$ENDING`, and its log lost.
fn mocked() -> (Dir, impl Fn(&Dir, &str) -> Run) {
    let dir = bundle("--solver cbc --theta off --solver-time-limit 1");
    let mock = r#"#!/bin/sh
cbc "$1" -solve -solution out.sol >/dev/null
sed -i "1s/Optimal/$ENDING/" out.sol"#;
    dir.write("mock", mock);
    (dir, |dir: &Dir, variables: &str| {
        dir.shell(&format!(
            "chmod +x mock; {variables} EBOOST_CBC=./mock b/run.sh"
        ))
    })
}

#[test]
fn a_task_whose_file_has_no_point_runs_again() {
    let (dir, run) = mocked();
    let ending = "ENDING='Stopped on time (no integer solution - continuous used)'";
    run(&dir, ending).exits(1).says("gave no solution");
    dir.run("decode b").exits(1).says("no solution yet");
    dir.shell("EBOOST_SECONDS=600 b/run.sh").ok();
    assert_eq!(solutions(&dir), "theta-off-seed-0.sol");
    assert_proves_5(&dir);
}

#[test]
fn only_a_longer_limit_reruns_what_is_unproved() {
    // CBC's own "Optimal" is no proof.
    for ending in ["ENDING='Stopped on time'", "ENDING=Optimal"] {
        let (dir, run) = mocked();
        for (seconds, words) in [
            ("1", "wrote"),
            ("1", "unproved after 1 s"),
            ("0.5", "unproved after 1 s"),
            ("1.5", "resuming from"),
            ("1.5", "unproved after 1.5 s"),
        ] {
            let run = run(&dir, &format!("{ending} EBOOST_SECONDS={seconds}"));
            assert!(run.ok().stdout.contains(words), "{seconds}: {run:?}");
        }
        // A solver that stops long before its limit has not used it up.
        run(&dir, &format!("{ending} EBOOST_SECONDS=600"))
            .exits(1)
            .says("stopped early");
        // A run that fails takes nothing away.
        dir.shell("EBOOST_CBC=false b/run.sh").exits(1);
        assert_eq!(cost(&dir, "b"), Some(5.0));

        let last = dir.shell("EBOOST_SECONDS=600 b/run.sh");
        assert!(
            last.ok()
                .stdout
                .contains("from solutions/theta-off-seed-0-run-3.sol")
        );
        assert_proves_5(&dir);
        assert!(
            dir.shell("EBOOST_SECONDS=9000 b/run.sh")
                .stdout
                .contains("is proved")
        );
    }
}

#[test]
fn a_task_that_is_running_is_not_started_twice() {
    let dir = bundle("--solver cbc --theta off");
    let run = dir.shell("mkdir b/state; flock b/state/theta-off-seed-0 b/run.sh");
    assert!(run.ok().stdout.contains("running elsewhere"));
    assert_eq!(solutions(&dir), "");
}

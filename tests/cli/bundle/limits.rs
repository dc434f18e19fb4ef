//! What a scheduler's signals and limits leave of a solver's work.

use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use super::resume::{SOLUTION, cost, hard_bundle};
use super::{bundle, install_program};
use crate::util::{Dir, Run};

const MEMORY_AWK: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/solvers/src/external/memory.awk"
);

/// Starts a command in a process group of its own, with no signal ignored.
fn start(dir: &Dir, command: &str) -> Child {
    let script = format!("PATH=bin:$PATH exec env --default-signal {command}");
    let mut shell = dir.command("sh");
    shell
        .args(["-c", &script])
        .process_group(0)
        .spawn()
        .unwrap()
}

fn wait_until(child: &mut Child, is_ready: impl Fn() -> bool) {
    while !is_ready() {
        assert!(child.try_wait().unwrap().is_none(), "it ended early");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn sigkill_leaves_the_points_that_a_solver_has_found() {
    let packages = ["gurobi", "cplex", "cpsat", "scip", "highs"].map(|solver| (solver, false));
    for (solver, program) in packages.into_iter().chain([("highs", true)]) {
        println!("with {solver}, {program}");
        let (dir, greedy) = hard_bundle(solver, program);
        let mut task = start(&dir, "b/run.sh");
        wait_until(&mut task, || {
            cost(&dir, SOLUTION).is_some_and(|cost| cost < greedy)
        });
        kill_process_group(Pid::from_child(&task), Signal::KILL).unwrap();
        assert_eq!(Run::wait(task).code, None);
        let saved = cost(&dir, "b").unwrap();
        assert!(saved < greedy);

        // This solver gives up at once, and shows the start that it was given.
        dir.write(
            "mock",
            "#!/bin/sh\ncp ../state/theta-off-seed-0.* ../resumed",
        );
        let variables = format!(
            "EBOOST_PYTHON=./mock EBOOST_{}=python",
            solver.to_uppercase()
        );
        let run = dir.shell(&format!(
            "chmod +x mock; flock b/state/*-0 true; {variables} b/run.sh"
        ));
        assert!(run.stdout.contains("resuming from"), "{run:?}");
        if solver == "cpsat" {
            let values = dir.read("b/resumed");
            let lines = values.lines().map(|value| format!("solution: {value}\n"));
            dir.write(
                "b/resumed",
                format!("status: FEASIBLE\n{}", String::from_iter(lines)),
            );
        }
        assert_eq!(cost(&dir, "b/resumed"), Some(saved));
    }
}

#[test]
fn an_outside_solvers_points_reach_the_checkpoint_while_it_runs() {
    let (dir, greedy) = hard_bundle("highs", false);
    let flags = "--greedy --solver highs --threads 1 --time-limit 120 --checkpoint c.json";
    let mut solve = start(
        &dir,
        &format!("'{}' solve g.json {flags}", crate::util::EBOOST),
    );
    let saved = || {
        dir.path("c.json")
            .exists()
            .then(|| dir.json("c.json")["cost"].as_f64())
    };
    wait_until(&mut solve, || {
        saved().flatten().is_some_and(|cost| cost < greedy)
    });
    kill_process(Pid::from_child(&solve), Signal::KILL).unwrap();
    assert_eq!(Run::wait(solve).code, None);
    dir.run("check g.json c.json").ok();
}

#[test]
fn a_point_that_was_saved_outlives_the_solvers_crash() {
    let dir = bundle("--solver gurobi");
    // The tenth point is cut short.
    let mock = r#"#!/bin/sh
cbc "$(ls ../*.mps)" -solve -solution best
for number in 0 8; do cp ../*.mst point_$number.sol; done
awk 'NR > 1 { print $2, $3 }' best >point_9.sol
echo 's0 1' >point_10.sol
kill -s KILL $$"#;
    dir.write("mock", mock);
    let mocked = "chmod +x mock; export EBOOST_GUROBI=./mock";
    let run = dir.shell(&format!("{mocked}; b/run.sh"));
    run.exits(1)
        .says("failed (exit code 137)")
        .says("has its best solution");
    assert_eq!(cost(&dir, "b"), Some(5.0));
    let run = dir.shell(&format!(
        "{mocked}; \"$EBOOST\" solve g.json --greedy --solver gurobi"
    ));
    assert_eq!(run.says("it was killed").json()["cost"], 5.0);
}

/// A bundle whose solver, like CBC, writes its solution on SIGINT, or else once `go` exists.
fn with_patient_solver(work: &str) -> Dir {
    let dir = bundle("--solver cbc");
    let mock = format!(
        r#"#!/bin/sh
trap 'cbc "$@" | grep -v Result; exit' INT
: >../../ready
until [ -e ../../go ]; do {work}; done
cbc "$@""#
    );
    dir.write("mock", mock);
    dir.shell("install -D mock bin/cbc-mock").ok();
    dir
}

const MOCKED_TASK: &str = "EBOOST_CBC=cbc-mock b/run.sh";

fn assert_stopped_with_5(dir: &Dir, run: &Run) {
    run.exits(1).says("stopped early");
    assert_eq!(cost(dir, "b"), Some(5.0));
}

#[test]
fn every_signal_of_a_scheduler_stops_a_task_with_its_solution() {
    for signal in [Signal::HUP, Signal::USR1, Signal::USR2, Signal::XCPU] {
        for kill in [kill_process, kill_process_group] {
            let dir = with_patient_solver("sleep 0.05");
            let mut task = start(&dir, MOCKED_TASK);
            wait_until(&mut task, || dir.path("ready").exists());
            kill(Pid::from_child(&task), signal).unwrap();
            assert_stopped_with_5(&dir, &Run::wait(task));
        }
    }
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stops_nothing() {
    let dir = with_patient_solver("sleep 0.05");
    let mut task = start(&dir, "EBOOST_CBC=cbc-mock nohup b/run.sh");
    wait_until(&mut task, || dir.path("ready").exists());
    kill_process_group(Pid::from_child(&task), Signal::HUP).unwrap();
    std::thread::sleep(Duration::from_millis(300));
    dir.write("go", "");
    Run::wait(task).ok();
    super::assert_proves_5(&dir);

    // A solver in Python takes its signals in another way.
    let (dir, _) = hard_bundle("highs", false);
    let mut task = start(&dir, "nohup b/run.sh");
    wait_until(&mut task, || dir.path(SOLUTION).exists());
    kill_process_group(Pid::from_child(&task), Signal::HUP).unwrap();
    std::thread::sleep(Duration::from_secs(1));
    assert!(!dir.read(SOLUTION).contains("Model status"));
    kill_process_group(Pid::from_child(&task), Signal::USR2).unwrap();
    Run::wait(task).exits(1).says("stopped early");
    assert!(dir.read(SOLUTION).contains("Model status"));
}

#[test]
fn a_solver_is_stopped_before_it_is_killed_for_memory_or_cpu_time() {
    let dir = with_patient_solver("sleep 0.05");
    let filling = r#"BEGIN { print (system("[ -e ../../ready ]") ? 1000 : 40) }"#;
    dir.write("b/memory.awk", filling);
    let run = Run::wait(start(&dir, MOCKED_TASK));
    assert_stopped_with_5(&dir, run.says("at its limit on memory"));

    let dir = with_patient_solver(":");
    let run = Run::wait(start(
        &dir,
        &format!("sh -c 'ulimit -S -t 1; {MOCKED_TASK}'"),
    ));
    assert_stopped_with_5(&dir, run.says("at its limit on CPU time"));
}

#[test]
fn the_free_memory_is_the_least_that_any_cgroup_above_leaves() {
    let dir = Dir::new();
    let setup = "mkdir -p job/step/task memory/job/step
        echo max >job/step/task/memory.max
        echo $((900 << 20)) >job/step/memory.max
        echo $((1000 << 20)) >job/memory.max
        printf 'anon %d\\nfile %d\\n' $((300 << 20)) $((600 << 20)) >job/memory.stat
        echo 9223372036854771712 | tee memory/memory.limit_in_bytes >memory/job/step/memory.limit_in_bytes
        echo $((8 << 30)) >memory/job/memory.limit_in_bytes
        echo total_rss $((1 << 30)) >memory/job/memory.stat";
    dir.shell(setup).ok();
    for (cgroup, variables, expected) in [
        ("0::/job/step/task", "", "700"),
        ("5:cpu,memory:/job/step\n0::/", "", "7168"),
        ("5:memory:/\n4:pids:/job\n0::/", "", ""),
        ("0::/job", "SLURM_MEM_PER_NODE=0", "700"),
        ("0::/job", "SLURM_MEM_PER_NODE=500", "500"),
        ("0::/", "SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE=4", "400"),
    ] {
        dir.write("cgroup", format!("{cgroup}\n"));
        let run = dir.shell(&format!(
            "{variables} awk -v root=. -f '{MEMORY_AWK}' cgroup"
        ));
        assert_eq!(run.ok().stdout.trim(), expected, "{cgroup}");
    }
}

#[test]
fn a_solver_gets_four_fifths_of_the_free_memory() {
    for (solver, program, words) in [
        ("gurobi", None, "SoftMemLimit to value 0.4204"),
        ("gurobi", Some("gurobi_cl"), "SoftMemLimit to value 0.4204"),
        ("cplex", None, "CPXPARAM_MIP_Limits_TreeMemory 401"),
        ("cplex", Some("cplex"), "CPXPARAM_MIP_Limits_TreeMemory 401"),
        ("cpsat", None, "max_memory_in_mb: 401"),
        ("scip", Some("scip"), "limits/memory = 401"),
    ] {
        let dir = bundle(&format!("--solver {solver}"));
        program.inspect(|program| install_program(&dir, program));
        dir.shell("PATH=bin:$PATH SLURM_MEM_PER_NODE=500 b/run.sh")
            .ok();
        let log = dir.read("b/solutions/theta-off-seed-0.log");
        let log = Vec::from_iter(log.split_whitespace()).join(" ");
        assert!(log.contains(words), "{log}");
        super::assert_proves_5(&dir);
    }
}

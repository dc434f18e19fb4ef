//! `compile --bundle`, its scripts, and `decode` of its folder.

use crate::util::{Dir, graph};

/// Three classes can each pay 3, which greedy chooses and theta 1.25 enforces, or share one 5.
pub fn greedy_pays_9_for_5() -> Dir {
    let choices = (1..=3).flat_map(|class| [(class, 3.0, vec![]), (class, 0.0, vec![4])]);
    let fixed = [(0, 0.0, vec![1, 2, 3]), (4, 5.0, vec![])];
    Dir::with_graph(graph(fixed.into_iter().chain(choices)))
}

fn bundle(options: &str) -> Dir {
    let dir = greedy_pays_9_for_5();
    dir.run(&format!("compile g.json --greedy --bundle b {options}"))
        .ok();
    dir
}

fn solutions(dir: &Dir) -> String {
    dir.shell("cd b/solutions && ls -A | grep -v '[.]log$' | xargs")
        .stdout
        .trim()
        .to_owned()
}

fn assert_proves_5(dir: &Dir) {
    let result = dir.run("decode b").json();
    assert_eq!(
        (&result["cost"], &result["status"]),
        (&5.0.into(), &"optimal".into())
    );
}

#[test]
fn every_solver_proves_the_optimum_from_a_moved_bundle() {
    for solver in eboost::Solver::ALL {
        println!("with {solver}");
        let dir = bundle(&format!("--solver {solver} --theta 1.25,off"));
        let odd = r#"'-a b $(x) 100% "c"'"#;
        let script = format!("rm g.json; mv -- b {odd}; ./{odd}/run.sh && mv -- {odd} b");
        dir.shell(&script).ok();
        assert_eq!(
            solutions(&dir),
            "theta-1.25-seed-0.sol theta-off-seed-0.sol"
        );
        assert_proves_5(&dir);
    }
}

#[test]
fn the_programs_of_highs_and_scip_take_the_start_and_give_a_bound() {
    // PyPI has no scip program, but PySCIPOpt's library holds all of it but `main`.
    let scip = "
import ctypes, glob, os, sys, pyscipopt
library = ctypes.CDLL(glob.glob(pyscipopt.__path__[0] + '.libs/libscip*')[0])
arguments = (ctypes.c_char_p * len(sys.argv))(*map(os.fsencode, sys.argv))
sys.exit(library.SCIPrunShell(len(sys.argv), arguments, None) != 1)";
    let highs = "
import highsbox, os, sys
os.execve(highsbox.highs_bin_path(), sys.argv, {'LD_LIBRARY_PATH': highsbox.highs_lib_dir()})";
    let logs = ["1/1 feasible solution given", "HiGHS 1.15"];
    for ((solver, program), words) in [("scip", scip), ("highs", highs)].into_iter().zip(logs) {
        let dir = bundle(&format!("--solver {solver} --theta off --solver-threads 2"));
        dir.write("program.py", program);
        let wrapper = format!(
            "#!/bin/sh\nexec '{}' '{}' \"$@\"\n",
            crate::util::python(),
            dir.path("program.py").display()
        );
        dir.write("wrapper", wrapper);
        let script =
            format!("install -D wrapper bin/{solver}; PATH=bin:$PATH EBOOST_PYTHON=none b/run.sh");
        dir.shell(&script).ok();
        let log = dir.read("b/solutions/theta-off-seed-0.log");
        assert!(log.contains(words), "{log}");
        assert_proves_5(&dir);
    }
}

#[test]
fn an_array_task_is_one_theta_with_one_seed() {
    let dir = bundle(
        "--solver cbc --theta 1.25,2 --theta off,2 --seed 7 --seeds 2 --solver-time-limit 600",
    );
    let job = dir.read("b/job.sbatch");
    assert!(
        job.contains("--array=0-5\n") && job.contains("--time=16\n"),
        "{job}"
    );
    dir.run("decode b").exits(1).says("no solution yet");

    // As under Slurm, the script that runs is a copy.
    let submit = |task: u32| {
        let variables = format!("SLURM_ARRAY_TASK_ID={task} SLURM_CPUS_PER_TASK=2");
        dir.shell(&format!("cp b/job.sbatch copy; cd b; {variables} ../copy"))
    };
    submit(1).ok();
    assert_eq!(solutions(&dir), "theta-1.25-seed-8.sol");
    let log = dir.read("b/solutions/theta-1.25-seed-8.log");
    assert!(
        log.contains("-seconds 600") && log.contains("-threads 2"),
        "{log}"
    );
    let pruned = dir.run("decode b").json();
    assert_eq!(
        (&pruned["cost"], &pruned["status"]),
        (&9.0.into(), &"feasible".into())
    );

    submit(4).ok();
    assert_eq!(
        solutions(&dir),
        "theta-1.25-seed-8.sol theta-off-seed-7.sol"
    );
    assert_proves_5(&dir);
    assert!(submit(4).ok().stdout.contains("exists"));
    submit(6).exits(2).says("the tasks are 0 to 5");
}

#[test]
fn a_task_that_dies_leaves_no_solution_and_stops_no_other() {
    let dir = bundle("--solver cbc --theta 1.25,off");
    let mock = r#"#!/bin/sh
case $1 in *off*) exec cbc "$@" ;; esac
for last; do :; done
echo 'Optimal - objective value 9' >"$last"
kill -KILL $$"#;
    dir.write("mock", mock);
    let run = dir.shell("chmod +x mock; EBOOST_CBC=./mock b/run.sh");
    run.exits(1).says("task 0: cbc gave no solution");
    assert_eq!(solutions(&dir), "theta-off-seed-0.sol");
    assert_proves_5(&dir);
}

#[test]
fn a_folder_in_use_is_left_alone() {
    let dir = bundle("");
    dir.write("b/solutions/precious.sol", "days of work");
    dir.run("compile g.json --bundle b")
        .exits(2)
        .says("not empty");
    assert_eq!(solutions(&dir), "precious.sol");
}

#[test]
fn a_refusal_leaves_no_folder() {
    let dir = greedy_pays_9_for_5();
    for (arguments, words) in [
        ("missing.json --bundle b", "missing.json"),
        ("g.json --bundle no/b", "does not exist"),
        ("g.json --bundle g.json", "cannot write the bundle"),
        ("g.json --bundle b -o g.mps", "cannot be used with"),
        ("g.json --bundle b --seeds 0", "--seeds"),
        ("g.json -o g.mps --seeds 2", "cannot be used with"),
        ("g.json -o g.mps --theta 1.25,2", "--bundle"),
    ] {
        dir.run(&format!("compile {arguments}"))
            .exits(2)
            .says(words);
        assert_eq!(dir.list(), ["g.json"]);
    }
}

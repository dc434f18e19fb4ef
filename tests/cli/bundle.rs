//! `compile --bundle`, its scripts, and `decode` of its folder.

mod check;
mod limits;
mod resume;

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
        let again = dir.shell("b/run.sh");
        assert_eq!(again.ok().stdout.matches("is proved").count(), 2);
    }
}

/// Installs `scip`, `highs`, `gurobi_cl` or `cplex` in the folder `bin`.
pub fn install_program(dir: &Dir, name: &str) {
    let program = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/program.py");
    let python = crate::util::python();
    dir.write(
        "wrapper",
        format!("#!/bin/sh\nexec '{python}' '{program}' {name} \"$@\"\n"),
    );
    dir.shell(&format!("install -D wrapper bin/{name}")).ok();
}

#[test]
fn the_programs_of_highs_and_scip_take_the_start_and_give_a_bound() {
    for (solver, words) in [
        ("scip", "1/1 feasible solution given"),
        ("highs", "HiGHS 1.15"),
    ] {
        let dir = bundle(&format!("--solver {solver} --theta off --solver-threads 2"));
        install_program(&dir, solver);
        dir.shell("PATH=bin:$PATH EBOOST_PYTHON=none b/run.sh").ok();
        let log = dir.read("b/solutions/theta-off-seed-0.log");
        assert!(log.contains(words), "{log}");
        assert_proves_5(&dir);
    }
}

#[test]
fn gurobi_proves_the_optimum_when_its_json_has_no_values() {
    let dir = bundle("--solver gurobi --theta off");
    install_program(&dir, "gurobi_cl");
    dir.shell("OLD_JSON=1 PATH=bin:$PATH b/run.sh").ok();
    assert_proves_5(&dir);
    assert!(dir.shell("b/run.sh").ok().stdout.contains("is proved"));

    dir.shell("OLD_JSON=1 bin/gurobi_cl ResultFile=b/own.json b/theta-off.mps")
        .ok();
    dir.run("decode b/own.json")
        .exits(2)
        .says("before version 9.5")
        .says(".sol file");
}

#[test]
fn the_bound_of_an_unfinished_run_comes_from_the_programs_log() {
    for (solver, log) in [
        ("cbc", "Lower bound: 3.500"),
        ("highs", "  Dual bound 3.5"),
        (
            "cplex",
            "Current MIP best bound = 3.5e+00 (gap = 5.5, 61.11%)",
        ),
    ] {
        let dir = bundle(&format!("--solver {solver} --solver-time-limit 1"));
        dir.write(
            "mock",
            format!("#!/bin/sh\ncp ../*.start.* out.sol; echo '{log}'"),
        );
        let variable = format!("EBOOST_{}", solver.to_uppercase());
        dir.shell(&format!("chmod +x mock; {variable}=./mock b/run.sh"));
        assert_eq!(dir.run("decode b").json()["lower_bound"], 4.0, "{solver}");
    }
}

#[test]
fn no_parameter_file_or_variable_reaches_a_solver() {
    // Each of these would keep the solver from the optimum.
    let cplex = "CPLEX Parameter File Version 22.1.0.0\nCPXPARAM_MIP_Tolerances_ObjDifference 8\n";
    for (solver, file, text) in [
        ("gurobi", "gurobi.env", "Cutoff 1\n"),
        ("scip", "scip.set", "limits/solutions = 0\n"),
        ("cplex", "cplex.par", cplex),
    ] {
        let dir = bundle(&format!("--solver {solver} --theta off"));
        install_program(&dir, "scip");
        dir.write(&format!("b/{file}"), text);
        dir.write("prm", cplex);
        let variables = "PATH=bin:$PATH ILOG_CPLEX_PARAMETER_FILE=$PWD/prm \
            ILOG_CPLEX_PARAMETER_STRING=$(cat prm)";
        let run = dir.shell(&format!("{variables} b/run.sh"));
        run.ok().says(&format!("{file} is ignored"));
        assert_proves_5(&dir);
        if solver == "cplex" {
            let solve = "\"$EBOOST\" solve g.json --greedy --theta off --solver cplex";
            assert_eq!(
                dir.shell(&format!("{variables} {solve}")).json()["cost"],
                5.0
            );
        }
    }
}

#[test]
fn a_bundle_of_the_first_release_decodes() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1-bundle");
    let result = Dir::new().run_args(&["decode", folder]).json();
    assert_eq!(
        (&result["cost"], &result["status"]),
        (&5.0.into(), &"optimal".into())
    );
}

#[test]
fn slurm_is_asked_for_memory() {
    for (options, line) in [
        ("", "--mem=2048M\n"),
        ("--solver-threads 4", "--mem=3584M\n"),
        ("--solver-memory 16g", "--mem=16384M\n"),
        ("--solver-memory 500", "--mem=500M\n"),
    ] {
        let job = bundle(options).read("b/job.sbatch");
        assert!(job.contains(line), "{job}");
    }
}

#[test]
fn tasks_beyond_the_largest_array_share_its_jobs() {
    let dir = greedy_pays_9_for_5();
    dir.run("compile g.json --greedy --bundle large --theta 2,off --seeds 501")
        .says("501 jobs of 136 minutes")
        .says("up to 2 in turn");
    assert!(dir.read("large/job.sbatch").contains("--array=0-500\n"));

    let dir = bundle("--solver cbc --seeds 5 --max-array-size 2");
    assert!(dir.read("b/job.sbatch").contains("--array=0-1\n"));
    for (index, seeds) in [(1, &[1, 3][..]), (0, &[0, 1, 2, 3, 4])] {
        dir.shell(&format!("SLURM_ARRAY_TASK_ID={index} b/job.sbatch"))
            .ok();
        let names: Vec<_> = seeds
            .iter()
            .map(|seed| format!("theta-off-seed-{seed}.sol"))
            .collect();
        assert_eq!(solutions(&dir), names.join(" "));
    }
}

#[test]
fn the_batch_script_can_load_a_module() {
    let module = r#"module() { export EBOOST_CBC="$2"; }"#;
    // Bash hands the function on. Another shell leaves only the place of its definition.
    for submitter in [". init/bash; export -f module", "export MODULESHOME=$PWD"] {
        let dir = bundle("--solver cbc --theta off");
        dir.shell(&format!("mkdir init; echo '{module}' >init/bash"))
            .ok();
        let place = "# Load the solver's module or Python environment here.";
        let job = dir.read("b/job.sbatch").replace(place, "module load cbc");
        dir.write("b/job.sbatch", job);
        let variables = "EBOOST_CBC=missing SLURM_ARRAY_TASK_ID=0";
        dir.shell(&format!("{submitter}; {variables} b/job.sbatch"))
            .ok();
        assert_proves_5(&dir);
    }
}

#[test]
fn cbc_gets_no_more_threads_than_it_reads_as_such() {
    let dir = bundle("--solver cbc --solver-threads 128");
    dir.write("mock", "#!/bin/sh\necho \"$@\"");
    dir.shell("chmod +x mock; EBOOST_CBC=./mock b/run.sh")
        .says("-threads 99 ");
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
        ("g.json --bundle b --solver-memory 2K", "such as 16G"),
        ("g.json --bundle b --max-array-size 0", "--max-array-size"),
        ("g.json -o g.mps --seeds 2", "cannot be used with"),
        ("g.json -o g.mps --theta 1.25,2", "--bundle"),
    ] {
        dir.run(&format!("compile {arguments}"))
            .exits(2)
            .says(words);
        assert_eq!(dir.list(), ["g.json"]);
    }
}

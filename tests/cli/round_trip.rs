//! Compile, solve with each real solver, and decode.

use std::fs;

use serde_json::Value;

use crate::small::Small;
use crate::util::{Dir, Run, python};

const DRIVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/round_trip.py");
const FORMULATIONS: [&str; 2] = ["tight", "classic"];

/// A compiled model, and what solving it must give.
struct Job {
    files: [String; 3],
    optimum: f64,
    /// What compile printed.
    summary: String,
}

impl Job {
    /// `extensions` are those of the model, the start and the solution.
    fn compile(dir: &Dir, graph: &Small, options: &str, extensions: [&str; 3]) -> Self {
        let name = format!("m{}", dir.list().len());
        let [model, start, solution] = extensions;
        let files = [model, &format!("start.{start}"), solution].map(|end| format!("{name}.{end}"));
        dir.write("g.json", graph.json());
        let [model, start, _] = &files;
        let run = dir.run(&format!(
            "compile g.json -o {model} --start {start} --theta off {options}"
        ));
        fs::remove_file(dir.path("g.json")).unwrap();
        Self {
            files,
            optimum: graph.optimum(),
            summary: format!("{options}\n{}", run.ok().stderr),
        }
    }

    fn log(&self, dir: &Dir) -> String {
        dir.read(&format!("{}.log", self.files[2]))
    }

    /// Asserts that the solver itself found the optimum, and not only the stored incumbent.
    fn decode(&self, dir: &Dir) -> Value {
        let result = dir.run(&format!("decode {}", self.files[2])).json();
        let cost = result["cost"].as_f64().unwrap();
        assert!(
            self.is_optimum(cost),
            "{cost} for {}: {}",
            self.optimum,
            self.summary
        );
        assert!(
            result.get("warnings").is_none(),
            "{result}: {}",
            self.summary
        );
        result
    }

    fn is_optimum(&self, cost: f64) -> bool {
        (cost - self.optimum).abs() <= self.optimum.abs() * 1e-12
    }

    fn start_is_optimal(&self, dir: &Dir) -> bool {
        let result = dir.run(&format!("decode {}", self.files[1])).json();
        self.is_optimum(result["cost"].as_f64().unwrap())
    }
}

fn solve(dir: &Dir, solver: &str, jobs: &[Job]) {
    let mut command = dir.command(&python());
    command
        .args([DRIVER, solver])
        .args(jobs.iter().flat_map(|job| &job.files));
    Run::wait(command.spawn().unwrap()).ok();
}

/// The first seeded graph that has levels in its tight model and that greedy gets wrong.
fn hard(lowest: i32, change: fn(f64) -> f64) -> Small {
    let is_hard = |graph: &Small| {
        let dir = Dir::new();
        let job = Job::compile(&dir, graph, "--greedy", ["lp", "sol", "out"]);
        dir.read(&job.files[0]).contains(" <= l") && !job.start_is_optimal(&dir)
    };
    let mut graphs = (0..200).map(|seed| Small::random(seed, lowest).with_costs(change));
    graphs.find(is_hard).unwrap()
}

/// Ordinary, negative, tiny, huge, irrational and forbidding costs.
fn hard_graphs() -> &'static [Small] {
    static GRAPHS: std::sync::OnceLock<Vec<Small>> = std::sync::OnceLock::new();
    GRAPHS.get_or_init(|| {
        vec![
            hard(0, |cost| cost),
            hard(-4, |cost| cost),
            hard(0, |cost| cost * 1e-9),
            hard(0, |cost| cost * 1.7e25),
            hard(0, |cost| cost.sqrt() * 1e-17),
            hard(0, |cost| {
                if cost % 4.0 == 0.0 && cost > 9.0 {
                    1e30
                } else {
                    cost
                }
            }),
        ]
    })
}

/// `routes` holds the extensions of a model, a start and a solution, and whether the solution
/// holds a proof.
fn round_trips(solver: &str, accepted: &str, routes: &[([&str; 3], bool)]) {
    let dir = Dir::new();
    // With no sharing and no cycle that pays, the reductions leave nothing.
    let outright = Small::random(0, 0).with_costs(|cost| if cost > 9.0 { 0.0 } else { cost });
    let mut jobs = Vec::new();
    let mut proofs = Vec::new();
    for &(extensions, proves) in routes {
        for formulation in FORMULATIONS {
            let options = format!("--greedy --solver {solver} --formulation {formulation}");
            for graph in hard_graphs().iter().chain([&outright]) {
                jobs.push(Job::compile(&dir, graph, &options, extensions));
                proofs.push(proves);
            }
            assert!(
                jobs.last()
                    .unwrap()
                    .summary
                    .contains(" 0 after the reductions")
            );
        }
    }
    solve(&dir, solver, &jobs);
    for (job, proves) in jobs.iter().zip(proofs) {
        let (log, result) = (job.log(&dir), job.decode(&dir));
        let empty = job.summary.contains(" 0 after the reductions");
        assert!(empty || log.contains(accepted), "{}{log}", job.summary);
        let status = if proves || empty {
            "optimal"
        } else {
            "feasible"
        };
        assert_eq!(result["status"], status, "{}{log}", job.summary);
    }
}

#[test]
fn gurobi() {
    let routes = [
        (["mps", "mst", "sol"], false),
        (["lp", "sol", "sol.json"], true),
        (["mps.gz", "mst", "sol.gz"], false),
    ];
    round_trips("gurobi", "Loaded user MIP start with objective", &routes);
}

#[test]
fn cplex() {
    let routes = ["mps", "lp", "lp.gz"].map(|model| ([model, "mst", "sol"], true));
    round_trips("cplex", "defined initial solution with objective", &routes);
}

#[test]
fn cpsat() {
    let routes = [
        (["pb.txt", "sol", "response.txt"], true),
        (["mps", "sol", "sol"], false),
    ];
    round_trips(
        "cpsat",
        "The solution hint is complete and is feasible",
        &routes,
    );
}

#[test]
fn scip() {
    let routes = ["mps", "lp", "mps.gz"].map(|model| ([model, "sol", "sol"], false));
    round_trips(
        "scip",
        "1/1 feasible solution given by solution candidate storage",
        &routes,
    );
}

#[test]
fn highs() {
    let routes = [
        (["mps", "sol", "sol"], true),
        (["lp", "sol", "pretty"], true),
        (["lp.gz", "sol", "sparse"], true),
    ];
    round_trips("highs", ": feasible", &routes);
}

#[test]
fn cbc() {
    let routes = ["mps", "lp", "mps.gz"].map(|model| ([model, "txt", "sol"], false));
    round_trips("cbc", "MIPStart provided solution with cost", &routes);
}

#[test]
fn both_formulations_reach_the_enumerated_optimum() {
    let dir = Dir::new();
    let mut jobs = Vec::new();
    for seed in 0..60 {
        let graph = Small::random(seed, if seed % 2 == 0 { 0 } else { -4 });
        // Without --greedy the model has landmarks, and lacks what the bound rules out.
        for options in ["--greedy --formulation classic", "--greedy", ""] {
            jobs.push(Job::compile(&dir, &graph, options, ["mps", "sol", "sol"]));
        }
    }
    solve(&dir, "scip", &jobs);
    for job in &jobs {
        job.decode(&dir);
        assert!(
            job.log(&dir).contains("1/1 feasible solution given"),
            "{}",
            job.summary
        );
    }
    let improved = jobs
        .iter()
        .filter(|job| !job.start_is_optimal(&dir))
        .count();
    assert!(
        improved >= 20,
        "the solver had work on only {improved} models"
    );
}

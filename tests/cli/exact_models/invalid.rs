//! Solvers that answer with an invalid solution and a valid bound.

use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::util::{Dir, Run, fields, graph};

/// Three roots, each a leaf or a use of the next. The cycle costs 6, the optimum 13, and the three
/// leaves 30.
fn ring() -> Dir {
    let choices = |class| {
        let leaf = (class, 8.0 + class as f64, vec![]);
        [leaf, (class, 2.0, vec![class % 3 + 1])]
    };
    let root = (0, 0.0, vec![1, 2, 3]);
    Dir::with_graph(graph((1..4).flat_map(choices).chain([root])))
}

/// Runs a script in which the solver is CBC, on a model that this awk program has changed.
fn with_lax_solver(dir: &Dir, change: &str, script: &str) -> Run {
    let solver = format!(
        "#!/bin/sh\nawk '/^RHS/ {{ rhs = 1 }} /^BOUNDS/ {{ rhs = 0 }} {change} 1' \"$1\" >lax.mps\n\
         shift\nexec cbc lax.mps \"$@\"\n"
    );
    dir.write("lax", solver);
    set_permissions(dir.path("lax"), Permissions::from_mode(0o755)).unwrap();
    dir.shell(&format!("export EBOOST_CBC=$PWD/lax; {script}"))
}

/// Only the rows of levels have a negative right-hand side.
const ALLOW_CYCLES: &str = r#"rhs && $3 ~ /^-/ { $0 = " RHS " $2 " -100" }"#;
/// Then no class needs a choice, and the bound is 0.
const ALLOW_NOTHING: &str = r#"rhs && $3 == 1 { $0 = " RHS " $2 " 0" }"#;

const OPTIONS: &str = "g.json --greedy --theta off --solver cbc";

const STANDING: &[&str] = &["cost", "lower_bound", "status"];

#[test]
fn decode_keeps_the_bound_of_a_cycle() {
    let dir = ring();
    let start = dir.run("extract g.json --greedy").json();
    dir.run(&format!("compile {OPTIONS} --bundle b")).ok();
    with_lax_solver(&dir, ALLOW_CYCLES, "b/run.sh").exits(1);
    let result = dir.run("decode b").says("cycle").json();
    assert_eq!(
        fields(&result, STANDING),
        json!([start["cost"], 6.0, "feasible"])
    );
}

#[test]
fn solve_forbids_a_cycle_and_goes_on_to_the_proof() {
    let script = format!(r#""$EBOOST" solve {OPTIONS}"#);
    let result = with_lax_solver(&ring(), ALLOW_CYCLES, &script).json();
    assert_eq!(fields(&result, STANDING), json!([13.0, 13.0, "optimal"]));
}

#[test]
fn solve_keeps_the_bound_of_a_solution_that_is_no_term() {
    let script = format!(r#""$EBOOST" solve {OPTIONS}"#);
    let run = with_lax_solver(&ring(), ALLOW_NOTHING, &script);
    let result = run.says("not a valid extraction").json();
    assert_eq!(result["status"], "feasible");
    assert_eq!(result["bound_source"], "solver");
}

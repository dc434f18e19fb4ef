//! A bundle's own check of a solution, which has no eboost to decode it with.

use std::fmt::Write as _;

use super::resume::SOLUTION;
use crate::decode::ring;
use crate::util::Dir;

/// A bundle whose classes 1, 2 and 3 can use each other in a cycle.
fn ring_bundle(flags: &str) -> Dir {
    let dir = Dir::with_graph(ring(1.0));
    dir.run(&format!("compile g.json --greedy --bundle b {flags}"))
        .ok();
    dir
}

#[test]
fn a_task_that_ends_on_a_cycle_is_not_proved_and_does_not_resume_from_it() {
    let dir = ring_bundle("--solver cbc --formulation classic");
    // CBC gets the model with the three nodes of the cycle free of cost, and without its levels.
    let mock = r#"#!/bin/sh
awk '$1 ~ /^l[0-9]/ { for (i = 2; i < NF; i += 2) print "/ [LG] " $i "$/s/[LG]/N/" }' "$1" >edits
sed -f edits -e 's/ obj 7 / obj 0 /' "$1" >loose.mps
cbc loose.mps -solve -solution out.sol"#;
    dir.write("mock", mock);
    let run = dir.shell("chmod +x mock; EBOOST_CBC=./mock b/run.sh");
    run.exits(1).says("breaks a constraint of the model");
    assert!(dir.read(SOLUTION).starts_with("Optimal"));
    dir.run("decode b").says("invalid solution").says("cycle");

    let again = dir.shell("b/run.sh");
    assert_eq!(
        again.ok().stdout,
        "task 0: wrote solutions/theta-off-seed-0.sol\n"
    );
    assert!(
        dir.path("b/solutions/theta-off-seed-0-invalid.sol")
            .exists()
    );
    assert_eq!(dir.run("decode b").json()["cost"], 19.0);
    assert!(dir.shell("b/run.sh").stdout.contains("is proved"));
}

#[test]
fn no_changed_solution_is_proved_unless_it_decodes() {
    for (solver, model) in [("highs", "mps"), ("cpsat", "pb.txt")] {
        let dir = ring_bundle(&format!("--solver {solver} --max-delay 3"));
        dir.shell("b/run.sh").ok();
        let solution = dir.read(SOLUTION);
        let lines = Vec::from_iter(solution.lines());
        let is_value = |line: &&str| {
            line.starts_with('s') && line.ends_with(['0', '1']) || line.contains("one_")
        };
        let mut changed = vec![solution.clone()];
        for place in (0..lines.len()).filter(|&place| is_value(&lines[place])) {
            let (name, value) = lines[place].split_once(' ').unwrap();
            let other = if value == "1" { 0 } else { 1 };
            let mut replacements = vec![format!("{name} {other}")];
            if solver == "highs" {
                replacements.push(format!("{} 0.9", name.replace("one_", "one_0f")));
            }
            for replacement in &replacements {
                let mut lines = lines.clone();
                lines[place] = replacement;
                changed.push(lines.join("\n") + "\n");
            }
        }
        let mut script = String::new();
        for (number, text) in changed.iter().enumerate() {
            dir.write(&format!("b/{number}.sol"), text);
            let check = format!("awk -f b/solution.awk -f b/check.awk b/{number}.sol b/*.{model}");
            writeln!(script, "{check}").unwrap();
        }
        let run = dir.shell(&script);
        let outcomes = Vec::from_iter(run.ok().stdout.lines());
        assert!(
            outcomes.len() > 10 && outcomes[0] == "proved",
            "{outcomes:?}"
        );
        for (number, outcome) in outcomes.iter().enumerate() {
            let decoded = dir.run(&format!("decode b/{number}.sol"));
            let is_valid = decoded.code == Some(0) && !decoded.stderr.contains("invalid solution");
            assert!(is_valid || *outcome == "invalid", "{outcome}: {decoded:?}");
        }
    }
}

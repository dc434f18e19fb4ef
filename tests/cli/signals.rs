//! Ctrl-C and SIGTERM, and the progress line that tells a test when to send them.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::util::{Dir, EBOOST, Run, tangle};

fn signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

/// Runs on a terminal, and signals once the progress line has shown `stage` with a cost.
fn interrupt(dir: &Dir, args: &str, stage: &str, with: Signal) -> Run {
    let terminal = nix::pty::openpty(None, None).unwrap();
    let child = (dir
        .command(EBOOST)
        .args(args.split(' '))
        .env("TERM", "xterm")
        .stderr(terminal.slave))
    .spawn()
    .unwrap();
    let mut screen = File::from(terminal.master);
    let (mut shown, mut block, mut sent) = (String::new(), [0; 4096], false);
    while let Ok(count @ 1..) = screen.read(&mut block) {
        shown += &String::from_utf8_lossy(&block[..count]);
        if !sent && shown.contains(&format!("{stage}: cost ")) {
            // `timeout` sends its signal twice.
            signal(&child, with);
            signal(&child, with);
            sent = true;
        }
    }
    Run {
        stderr: shown,
        ..Run::wait(child)
    }
}

#[test]
fn a_signal_during_the_search_writes_the_best_result() {
    for with in [Signal::SIGINT, Signal::SIGTERM] {
        let dir = Dir::with_graph(tangle(1000));
        interrupt(
            &dir,
            "extract g.json --time-limit 600 -o r.json",
            "search",
            with,
        )
        .ok()
        .says("interrupted");
        dir.run("check g.json r.json").ok();
        let greedy = dir.run("extract g.json --greedy").json();
        assert!(dir.json("r.json")["cost"].as_f64() <= greedy["cost"].as_f64());
    }
}

#[test]
fn a_signal_while_scip_runs_writes_the_best_result() {
    for with in [Signal::SIGINT, Signal::SIGTERM] {
        let dir = Dir::with_graph(tangle(1000));
        let solve = "solve g.json --greedy --theta off --time-limit 600 -o r.json";
        interrupt(&dir, solve, "proof", with)
            .ok()
            .says("interrupted");
        dir.run("check g.json r.json").ok();
        assert_eq!(dir.json("r.json")["status"], "feasible");
    }
}

#[test]
fn a_signal_ends_a_read_that_is_waiting() {
    for with in [Signal::SIGINT, Signal::SIGTERM] {
        let dir = Dir::new();
        let mut child = dir.spawn("extract - -o r.json");
        let mut stdin = child.stdin.take().unwrap();
        // More than a pipe holds, so the reading has begun when this returns.
        stdin.write_all(&vec![b' '; 1 << 21]).unwrap();
        signal(&child, with);
        Run::wait(child).exits(1).says("interrupted");
        assert!(dir.list().is_empty());
    }
}

#[test]
fn a_time_limit_of_zero_still_gives_a_result() {
    let dir = Dir::with_graph(tangle(1000));
    for command in ["extract", "solve"] {
        let run = dir.run(&format!("{command} g.json --time-limit 0 -o r.json"));
        assert!(!run.ok().stderr.contains('\r'), "a progress line in a pipe");
        dir.run("check g.json r.json").ok();
    }
}

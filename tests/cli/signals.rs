//! Signals that stop a run, and the progress line that tells a test when to send them.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::util::{Dir, EBOOST, Run, tangle};

const STOPPING: [Signal; 6] = [
    Signal::SIGINT,
    Signal::SIGTERM,
    Signal::SIGUSR1,
    Signal::SIGUSR2,
    Signal::SIGXCPU,
    Signal::SIGHUP,
];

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
    for with in STOPPING {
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
    for with in STOPPING {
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
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let dir = Dir::new();
    let script = r#"trap '' USR1 USR2 XCPU HUP; exec "$0" extract - --greedy"#;
    let shell = dir.command("sh").args(["-c", script, EBOOST]).spawn();
    let mut child = shell.unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&vec![b' '; 1 << 21]).unwrap();
    STOPPING[2..].iter().for_each(|&with| signal(&child, with));
    stdin.write_all(tangle(1000).as_bytes()).unwrap();
    drop(stdin);
    assert!(!Run::wait(child).ok().stderr.contains("interrupted"));
}

#[test]
fn a_limit_on_processor_time_writes_the_best_result() {
    let dir = Dir::with_graph(tangle(1000));
    dir.shell(r#"ulimit -S -t 1; "$EBOOST" extract g.json --time-limit 600 -o r.json"#)
        .ok()
        .says("interrupted");
    dir.run("check g.json r.json").ok();
}

#[test]
fn a_repeated_sigxcpu_does_not_cut_the_writing_short() {
    let dir = Dir::with_graph(tangle(1000));
    // The run cannot write its result to the pipe before something reads that.
    dir.shell("mkfifo pipe").ok();
    let child = dir.spawn("extract g.json --time-limit 600 --checkpoint c.json -o pipe");
    while !dir.path("c.json").exists() {
        std::thread::sleep(Duration::from_millis(2));
    }
    for _ in 0..4 {
        signal(&child, Signal::SIGXCPU);
        std::thread::sleep(Duration::from_millis(500));
    }
    dir.shell("timeout 60 cat pipe >r.json").ok();
    Run::wait(child).ok();
    dir.run("check g.json r.json").ok();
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

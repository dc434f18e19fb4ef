//! Files that appear whole or not at all, and outputs that are not files.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::util::{Dir, Run, tangle};

fn small() -> Dir {
    Dir::with_case("child-is-class.json")
}

#[test]
fn an_output_never_overwrites_an_input() {
    let dir = small();
    let before = dir.read("g.json");
    symlink("g.json", dir.path("soft.lp")).unwrap();
    symlink("g.json", dir.path("m.eboost")).unwrap();
    fs::hard_link(dir.path("g.json"), dir.path("hard.json")).unwrap();
    for command in [
        "extract g.json -o ./g.json",
        "extract g.json -o soft.lp",
        "extract soft.lp -o hard.json",
        "extract g.json --dot g.json",
        "extract - -o g.json < g.json",
        "extract g.json >> g.json",
        "compile g.json -o soft.lp",
        "compile g.json -o m.lp",
    ] {
        dir.shell(&format!(r#""$EBOOST" {command}"#))
            .exits(2)
            .says("same file as the input");
        assert_eq!(dir.read("g.json"), before);
    }
}

#[test]
fn outputs_never_overwrite_each_other() {
    let dir = small();
    symlink("r.json", dir.path("link")).unwrap();
    symlink(".", dir.path("here")).unwrap();
    for other in ["r.json", "link", "here/r.json"] {
        dir.run(&format!("extract g.json -o r.json --term {other}"))
            .exits(2)
            .says("same file as");
    }
    dir.run("extract g.json -o - --term /dev/stdout")
        .exits(2)
        .says("another output");
    dir.run("extract g.json -o /dev/null --term /dev/null").ok();
    assert_eq!(dir.list(), ["g.json", "here", "link"]);
}

#[test]
fn outputs_are_checked_before_the_input_is_read() {
    let dir = Dir::with_graph("not even JSON");
    for (command, words) in [
        (
            "extract g.json -o absent/r.json",
            "the folder absent does not exist",
        ),
        (
            "solve g.json --plot absent/p.svg",
            "the folder absent does not exist",
        ),
        (
            "compile g.json -o g.mps --start absent/g.mst",
            "the folder absent does not exist",
        ),
        ("extract g.json -o .", "it is a folder"),
        ("extract g.json -o new/", "file name"),
        ("extract g.json -o g.json/r.json", "Not a directory"),
    ] {
        dir.run(command).exits(2).says("cannot write").says(words);
        assert_eq!(dir.list(), ["g.json"]);
    }
}

#[test]
fn replacing_a_file_keeps_its_links_and_permissions() {
    let dir = small();
    dir.write("r.json", "old");
    fs::set_permissions(dir.path("r.json"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("r.json", dir.path("latest")).unwrap();
    dir.shell(r#"umask 022; "$EBOOST" extract g.json -o latest --term new"#)
        .ok();
    assert_eq!(dir.json("r.json")["cost"], 3.0);
    assert!(dir.path("latest").is_symlink());
    let mode = |name| fs::metadata(dir.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("r.json"), mode("new")), (0o640, 0o644));
}

#[test]
fn streams_are_written_in_place() {
    for script in [
        r#""$EBOOST" extract g.json -o /dev/stdout"#,
        r#"mkfifo pipe; cat pipe & "$EBOOST" extract g.json -o pipe && wait && test -p pipe"#,
        r#""$EBOOST" extract g.json -o >(cat)"#,
        r#""$EBOOST" extract g.json -o r.json.gz && gzip -dc r.json.gz"#,
        r#"echo first > log; "$EBOOST" extract g.json -o /dev/stdout >> log && tail -n +2 log"#,
        r#"echo first > log; "$EBOOST" extract g.json -o /dev/fd/3 3>> log && tail -n +2 log"#,
    ] {
        assert_eq!(small().shell(script).json()["cost"], 3.0, "{script}");
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_costs_no_other_output() {
    let dir = small();
    for command in [
        "extract g.json --term t.sexp",
        "info g.json",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut eboost = dir.command(crate::util::EBOOST);
        let run = Run::wait(
            eboost
                .args(command.split(' '))
                .stdout(writer)
                .spawn()
                .unwrap(),
        );
        assert!(
            !run.ok().stderr.to_lowercase().contains("pipe"),
            "{}",
            run.stderr
        );
    }
    assert!(dir.read("t.sexp").contains("(f b)"));
    dir.shell(r#""$EBOOST" extract g.json -o r.json 2> /dev/full"#)
        .ok();
}

#[test]
fn a_full_disk_keeps_the_earlier_file_and_the_result() {
    let dir = Dir::with_graph(tangle(1000));
    dir.write("r.json", "earlier");
    let run = dir.shell(r#"ulimit -f 1; "$EBOOST" extract g.json --greedy -o r.json"#);
    run.exits(2).says("cannot write r.json");
    assert_eq!(dir.read("r.json"), "earlier");
    assert_eq!(dir.list(), ["g.json", "r.json"]);
    assert_eq!(run.stdout, dir.run("extract g.json --greedy").ok().stdout);
    dir.shell(r#""$EBOOST" extract g.json --greedy > /dev/full"#)
        .exits(2)
        .says("No space left");
}

const COMPILED: [&str; 3] = ["m.lp", "m.sol", "m.eboost"];

fn compiled(dir: &Dir) -> [Option<Vec<u8>>; 3] {
    COMPILED.map(|name| fs::read(dir.path(name)).ok())
}

#[test]
fn a_full_disk_keeps_the_earlier_model_start_and_map() {
    let dir = small();
    dir.write("big.json", tangle(1000));
    dir.run("compile g.json -o m.lp --start m.sol").ok();
    let (before, names) = (compiled(&dir), dir.list());
    for kib in [1, 100] {
        let compile = "compile big.json --greedy --theta off -o m.lp --start m.sol";
        dir.shell(&format!(r#"ulimit -f {kib}; "$EBOOST" {compile}"#))
            .exits(2)
            .says("cannot write");
        assert!(compiled(&dir) == before);
        assert_eq!(dir.list(), names);
    }
}

#[test]
fn a_kill_while_writing_keeps_the_earlier_model_and_map() {
    let dir = small();
    dir.write("big.json", tangle(3000));
    dir.run("compile g.json -o m.lp --start m.sol").ok();
    let before = compiled(&dir);
    // The start is larger than a pipe, so the run stays in its writing until it is killed.
    dir.shell("mkfifo start.sol").ok();
    let mut child = dir.spawn("compile big.json --greedy --theta off -o m.lp --start start.sol");
    let _pipe = fs::File::open(dir.path("start.sol")).unwrap();
    child.kill().unwrap();
    assert_eq!(Run::wait(child).code, None);
    assert!(compiled(&dir) == before);
}

//! Flags, help, and what each command prints.

use crate::util::Dir;

const COMMANDS: [&str; 7] = [
    "extract",
    "solve",
    "compile",
    "decode",
    "check",
    "info",
    "completions",
];

#[test]
fn every_command_has_help_with_examples_and_completions() {
    let dir = Dir::new();
    let scripts = ["bash", "zsh", "fish"].map(|shell| dir.run(&format!("completions {shell}")));
    for command in COMMANDS {
        let help = dir.run(&format!("{command} --help"));
        assert!(
            help.ok()
                .stdout
                .contains(&format!("Examples:\n  eboost {command} "))
        );
        assert!(
            scripts
                .iter()
                .all(|script| script.ok().stdout.contains(command))
        );
    }
    dir.shell(r#""$EBOOST" completions bash | bash -n"#).ok();
}

/// The long flags in a text, each as a whole word.
fn flags(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
    words.filter(|word| word.starts_with("--")).collect()
}

#[test]
fn the_manual_names_every_flag() {
    let documented = flags(include_str!("../../docs/cli.md"));
    for command in COMMANDS {
        let help = Dir::new().run(&format!("{command} --help"));
        for flag in flags(&help.ok().stdout) {
            assert!(documented.contains(&flag), "{command} {flag}");
        }
    }
}

#[test]
fn a_bad_value_is_refused_with_its_remedy() {
    let dir = Dir::with_case("shared-negation.json");
    for (args, words) in [
        ("extract g.json --time-limit -1", "a number of seconds"),
        ("extract g.json --time-limit nan", "a number of seconds"),
        ("extract g.json --seed 1.5", "a whole number"),
        ("extract g.json --gap -1", "a percentage"),
        ("solve g.json --gap nan", "a percentage"),
        ("extract g.json --gap 5%", "a percentage"),
        ("compile g.json --bundle b --theta 2,0.5", "--theta is 0.5"),
        ("extract g.json --threads 0", "from 1 to"),
        ("extract g.json --objective size", "dag, tree, depth"),
        ("extract g.json --plot p.png", ".svg"),
        ("solve g.json --theta 0.9", "at least 1"),
        ("solve g.json --theta inf", "or off"),
        ("solve g.json --solver glpk", "gurobi, cplex"),
        ("compile g.json -o g.txt", ".mps"),
        ("", "Usage"),
    ] {
        assert_eq!(dir.run(args).exits(2).says(words).stdout, "");
    }
    assert_eq!(dir.list(), ["g.json"]);
}

#[test]
fn what_python_or_eboost_egglog_takes_is_taken() {
    let dir = Dir::with_case("shared-negation.json");
    for args in [
        "extract g.json --time-limit 1e30",
        "solve g.json --time-limit inf",
    ] {
        assert_eq!(dir.run(args).json()["cost"], 16.0);
    }
    dir.run("extract g.json --differ 2")
        .ok()
        .says("--differ has no effect by itself; add --alternatives");
}

#[test]
fn stats_time_the_stages_of_every_command() {
    let dir = Dir::with_case("sharing-beats-local.json");
    for (args, stage) in [
        ("extract g.json --greedy", "reduce"),
        ("extract g.json -o r.json", "search"),
        ("solve g.json", "write"),
        ("compile g.json -o g.lp --start g.sol", "encode"),
        ("decode g.sol", "decode"),
        ("check g.json r.json", "verify"),
        ("info g.json", "reduce"),
    ] {
        let run = dir.run(&format!("{args} --stats"));
        for stage in ["read", stage, "total"] {
            let line = run
                .ok()
                .stderr
                .lines()
                .find_map(|line| line.strip_prefix(stage));
            let seconds = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
            assert!(seconds.is_some(), "{args}: {stage}: {}", run.stderr);
        }
    }
}

#[test]
fn each_output_flag_writes_its_form() {
    let dir = Dir::with_case("shared-negation.json");
    let result = dir
        .run("extract g.json --term t --egraph e.json --dot d --plot p.svg")
        .json();
    assert_eq!(
        dir.run("extract e.json").json()["choices"],
        result["choices"]
    );
    assert_eq!(dir.json("e.json")["nodes"].as_object().unwrap().len(), 6);
    assert!(dir.read("d").starts_with("digraph") && dir.read("p.svg").contains("<svg"));
    assert!(dir.read("p.csv").lines().last().unwrap().contains("16"));
    assert_eq!(
        dir.run("extract g.json --term -").ok().stdout,
        dir.read("t")
    );
}

#[test]
fn info_describes_a_graph_that_has_no_root() {
    let dir = Dir::with_case("no-roots.json");
    dir.run("info g.json").ok().says("$expr");
    let info = dir.run("info g.json --root Other --json").json();
    assert_eq!(
        (&info["size"]["nodes"], &info["reachable"]["nodes"]),
        (&4.into(), &2.into())
    );
}

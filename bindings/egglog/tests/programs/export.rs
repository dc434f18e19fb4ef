//! `--to-json`

use std::fs;

use eboost::Settings;

use crate::util::{run, run_in, sample};

const SHARING: &str = "
    (datatype M (A :cost 20) (B :cost 20) (S :cost 25) (F M) (G M) (Hole :unextractable))
    (union (A) (F (S))) (union (B) (G (S)))";

/// The cost and the number of roots.
fn best(graph: &eboost::EGraph, roots: &[&str]) -> (f64, usize) {
    let mut settings = Settings::default();
    settings.roots = roots.iter().map(|&root| root.into()).collect();
    let best = eboost::extract(graph, &settings).unwrap();
    assert!(best.warnings.is_empty(), "{:?}", best.warnings);
    (best.cost, best.roots().len())
}

#[test]
fn every_sample_exports_at_the_cost_that_it_prints() {
    for file in fs::read_dir(sample("")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "egg") {
            let run = run(fs::read(&path).unwrap(), &["--to-json", "-"]);
            let (graph, cost) = (run.graph(), run.costs()[0]);
            assert_eq!([best(&graph, &[]), best(&graph, &["$e"])], [(cost, 1); 2]);
        }
    }
}

#[test]
fn roots_of_one_state_share_their_classes() {
    let program = format!("{SHARING} (extract (A)) (let $b (B)) (extract $b 2) (extract (A))");
    assert_eq!(
        best(&run(program, &["--to-json", "-"]).graph(), &[]),
        (27.0, 2)
    );
}

#[test]
fn each_root_keeps_the_terms_that_it_had() {
    let program = format!(
        "{SHARING} (let $a (A))
         (push) (constructor Cheap () M :cost 2) (union $a (Cheap)) (extract $a) (pop)
         (extract $a)"
    );
    let graph = run(program, &["--to-json", "-"]).graph();
    assert_eq!(
        [best(&graph, &[]), best(&graph, &["$a"])],
        [(22.0, 2), (20.0, 1)]
    );
}

#[test]
fn the_file_has_the_tables_and_the_excluded_ops() {
    let program = format!("{SHARING} (extract (A))");
    let export = |flags: &str| {
        let flags = Vec::from_iter(flags.split(' ').chain(["--to-json", "-"]));
        let run = run(&program, &flags);
        assert!(!run.stderr.contains("warning"), "{run:?}");
        run.graph()
    };
    assert_eq!(best(&export("--cost S=2.5"), &[]).0, 3.5);
    assert_eq!(best(&export("--exclude-op A --cost A=1"), &[]).0, 26.0);

    let (mut limited, mut budgeted) = (Settings::default(), Settings::default());
    limited.max_delay = Some(eboost::MaxDelay::AtMost(5.0));
    (budgeted.budgets).extend([("rom".into(), 1.0), ("A".into(), 0.0)]);
    for (flags, settings, cost) in [
        ("--delay A=6", &limited, 26.0),
        ("--use rom:A=2 --use A:G=1", &budgeted, 26.0),
        ("--use rom:A=1 --use A:G=1", &budgeted, 20.0),
    ] {
        let best = eboost::extract(&export(flags), settings).unwrap();
        assert_eq!((best.cost, best.warnings), (cost, Vec::new()), "{flags}");
    }
}

#[test]
fn rows_that_lead_to_no_term_are_left_out() {
    let program = format!("{SHARING} (let $hole (Hole)) (union (A) (G $hole)) (extract (A))");
    let run = run(program, &["--to-json", "-"]);
    assert_eq!(run.graph().node_count(), 3);
    assert!(!run.stdout.to_lowercase().contains("hole"), "{run:?}");
}

#[test]
fn a_program_that_extracts_nothing_exports_its_globals() {
    let run = run(
        format!("{SHARING} (let $a (A)) (let $b (B))"),
        &["--to-json", "-"],
    );
    assert_eq!(best(&run.says("--root").graph(), &["$a", "b"]), (27.0, 2));
}

#[test]
fn the_file_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let export = |program: &str, file| run_in(folder.path(), &[program, "--to-json", file]);
    fs::write(path("good"), "(extract 1)").unwrap();
    fs::write(path("bad"), "(extract 2) (check (= 1 2))").unwrap();

    export("good", "g.json").prints("1\n");
    let written = fs::read(path("g.json")).unwrap();
    assert_eq!(
        eboost::EGraph::from_reader(&written[..])
            .unwrap()
            .node_count(),
        1
    );
    export("bad", "g.json").exits(1);
    assert_eq!(fs::read(path("g.json")).unwrap(), written);

    for (file, words) in [
        ("./good", "the same file as the input"),
        ("other.egg", "a name such as graph.json"),
        (".", "is a folder"),
        ("missing/g.json", "cannot write missing/g.json"),
    ] {
        assert_eq!(export("good", file).exits(2).says(words).stdout, "");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

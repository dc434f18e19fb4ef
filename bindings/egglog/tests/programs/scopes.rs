//! `--scope`

use crate::util::run;

const LOOPS: &str = include_str!("two-loops.egg");
const SCOPE: [&str; 2] = ["--scope", "Sum:2=1000"];

#[test]
fn the_second_loop_does_not_reuse_a_value_of_the_first() {
    assert!(run(LOOPS, &[]).stdout.contains("Div"));
    let scoped = run(LOOPS, &SCOPE);
    let y = r#"(Load "y" (Idx "i"))"#;
    scoped.prints(&format!(
        "(Tup (Sum \"i\" 1024 (Sqrt {y})) (Sum \"i\" 4096 (Rsqrt {y})))\n"
    ));
    assert_eq!(scoped.costs(), [59_009.0]);

    let exported = run(LOOPS, &[&SCOPE[..], &["--to-json", "-"]].concat()).graph();
    assert_eq!(
        eboost::extract(&exported, &Default::default())
            .unwrap()
            .cost,
        59_009.0
    );
}

#[test]
fn variants_have_scopes_unless_they_share_subterms() {
    let with = |command: &str| run(LOOPS.replace("(extract $p)", command), &SCOPE);
    assert_eq!(with("(extract $p 2)").exits(0).costs(), [59_009.0]);
    with("(multi-extract 2 :dag $p)").says("cannot have scopes");
}

#[test]
fn a_loop_over_a_constant_is_no_constant() {
    let program = "(datatype M (X) (Loop M) (Twice M M)) (union (Loop (X)) (Twice (X) (X))) (extract (Loop (X)))";
    run(program, &[]).prints("(Loop (X))\n");
    run(program, &["--scope", "Loop:0=9"]).prints("(Twice (X) (X))\n");
}

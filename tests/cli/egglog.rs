//! The graphs that egglog exports.

use crate::util::Dir;

fn sample(name: &str) -> String {
    format!("{}/tests/data/egglog/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn a_program_is_pointed_to_its_command() {
    for command in ["extract", "solve", "info"] {
        let run = Dir::new().run_args(&[command, &sample("map.egg")]);
        run.exits(2).says("eboost-egglog");
    }
}

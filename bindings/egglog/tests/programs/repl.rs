//! The REPL, as a tool drives it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::util::BINARY;

fn start(args: &[&str]) -> Child {
    let mut command = Command::new(BINARY);
    command.args(args).stdin(Stdio::piped());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// Sends `text`, keeps standard input open, and reads up to the line that ends an answer.
fn ask(child: &mut Child, output: &mut BufReader<ChildStdout>, text: &[u8]) -> String {
    let input = child.stdin.as_mut().unwrap();
    input.write_all(&[text, b"\n"].concat()).unwrap();
    let mut answer = String::new();
    while !answer.ends_with("(done)\n") && !answer.ends_with("(error)\n") {
        assert!(output.read_line(&mut answer).unwrap() > 0, "{answer}");
    }
    answer
}

#[test]
fn each_answer_comes_as_soon_as_its_command_is_complete() {
    let dialogue: &[(&[u8], &str)] = &[
        (b"(datatype M (Num i64)\n  (Add M M)) ; (", "(done)\n"),
        (
            b"(extract (Add (Num 1) (Num 1)))",
            "(Add (Num 1) (Num 1))\n(done)\n",
        ),
        (b"(extract (Num 1) 5)", "(\n   (Num 1)\n)\n(done)\n"),
        (b"(extract \"\\\"(;\n\")", "\"\\\"(;\n\"\n(done)\n"),
        (b"(extract 1) (extract\r\n2)", "1\n2\n(done)\n"),
        (b"(let $a\"b 3)", "(done)\n"),
        (b"", "(done)\n"),
        (b"(extract 1) (check (= 1 2))", "(error)\n"),
        (b"(extract (Missing))", "(error)\n"),
        (b"(extract 1))", "(error)\n"),
        (b"(extract \"\xe9\")", "(error)\n"),
        (b"(datatype Half (A) (B Missing))", "(error)\n"),
        // egglog panics on the constructor of a declaration that failed.
        (b"(extract (A))", "(error)\n"),
        (b"(extract 7)", "7\n(done)\n"),
    ];
    for args in [
        &["--mode", "interactive"][..],
        &["--mode", "interactive", "-"],
    ] {
        let mut child = start(args);
        let mut output = BufReader::new(child.stdout.take().unwrap());
        for (command, answer) in dialogue {
            assert_eq!(ask(&mut child, &mut output, command), *answer);
        }
        let ended = child.wait_with_output().unwrap();
        let errors = String::from_utf8(ended.stderr).unwrap();
        assert!(ended.status.success() && errors.contains("Check failed"));
        assert!(!errors.contains("dag cost"), "{errors}");
    }
}

#[test]
fn without_a_mode_it_goes_on_after_an_error() {
    let mut child = start(&[]);
    let input = "(datatype M (N i64) (F M M))\n(nonsense)\n(extract (F (N 1) (N 1)))\n(extract 2";
    (child.stdin.as_mut().unwrap().write_all(input.as_bytes())).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.stdout, b"(F (N 1) (N 1))\n");
    let errors = String::from_utf8(ended.stderr).unwrap();
    assert!(
        errors.contains("nonsense") && errors.contains("unexpected end"),
        "{errors}"
    );
    assert!(ended.status.success());
}

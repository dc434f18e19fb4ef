//! Words that a POSIX shell passes on unchanged.

use std::path::Path;

/// A path that no program takes for an option, nor CBC for one in the home folder.
pub fn argument(path: &Path) -> String {
    let text = path.to_string_lossy();
    let guard = if text.starts_with(['-', '~']) {
        "./"
    } else {
        ""
    };
    format!("{guard}{text}")
}

pub fn quoted(word: &str) -> String {
    shell_escape::unix::escape(word.into()).into_owned()
}

/// A program with its arguments.
pub fn line(program: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let append = |line: String, word: String| format!("{line} {}", quoted(&word));
    arguments.into_iter().fold(quoted(program), append)
}

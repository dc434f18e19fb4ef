//! The manual's console examples print what the pages show.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use crate::util::Dir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Splits a page into its code blocks: the prose before each, its language and its content.
fn blocks(page: &str) -> Vec<(&str, &str, &str)> {
    let pieces: Vec<&str> = page.split("\n```").collect();
    let mut blocks = Vec::new();
    for pair in pieces.chunks_exact(2) {
        let (language, content) = pair[1].split_once('\n').unwrap_or_default();
        blocks.push((pair[0], language, content));
    }
    blocks
}

/// The name in "Save this as `NAME`:", if the prose ends with that.
fn saved_name(prose: &str) -> Option<&str> {
    let (_, end) = prose.rsplit_once("Save this as `")?;
    end.trim_end().strip_suffix("`:")
}

/// Removes the time from the end of a summary line.
fn without_time(line: &str) -> &str {
    match line.rsplit_once(", ") {
        Some((start, time)) if time.ends_with(" s") => start,
        _ => line,
    }
}

/// Runs the console blocks that `is_wanted` accepts, in one folder, and returns their number.
fn run_page(path: &Path, is_wanted: impl Fn(&str) -> bool) -> usize {
    let page = fs::read_to_string(path).unwrap();
    let dir = Dir::new();
    symlink(Path::new(ROOT).join("examples"), dir.path("examples")).unwrap();
    let mut count = 0;
    for (prose, language, content) in blocks(&page) {
        if let Some(name) = saved_name(prose) {
            dir.write(name, content);
        }
        if language != "console" || !is_wanted(content) {
            continue;
        }
        count += 1;
        for step in content.strip_prefix("$ ").unwrap().split("\n$ ") {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let script = format!(r#"PATH=$(dirname "$EBOOST"):$PATH; exec 2>&1; {command}"#);
            let printed = dir.shell(&script).stdout;
            assert_eq!(
                Vec::from_iter(printed.lines().map(without_time)),
                Vec::from_iter(shown.lines().map(without_time)),
                "{}: {command}",
                path.display()
            );
        }
    }
    count
}

#[test]
fn every_recipe_prints_what_its_page_shows() {
    let page = Path::new(ROOT).join("docs/recipes.md");
    assert!(run_page(&page, |_| true) >= 5);
}

#[test]
fn commands_on_the_example_graphs_print_what_the_pages_show() {
    let starts_from_an_example = |block: &str| {
        let command = block.lines().next().unwrap_or_default();
        command.starts_with("$ eboost ") && command.contains(" examples/")
    };
    let mut count = run_page(&Path::new(ROOT).join("README.md"), starts_from_an_example);
    for entry in fs::read_dir(Path::new(ROOT).join("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            count += run_page(&path, starts_from_an_example);
        }
    }
    assert!(count > 0);
}

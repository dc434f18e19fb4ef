//! Lays out terms as egglog does.

const INDENT: &str = "   ";

/// A line `(let NAME TERM)` for each.
pub fn lets(lets: &[(String, String)]) -> String {
    let line = |(name, term): &(String, String)| format!("(let {name} {term})\n");
    lets.iter().map(line).collect()
}

/// The variants of `(extract e n)`.
pub fn list(terms: &[String]) -> String {
    indented_list(terms, "")
}

/// The lists of `multi-extract`.
pub fn lists(lists: &[Vec<String>]) -> String {
    format!("(\n{})\n", inner_lists(lists))
}

/// The lists of `multi-extract :dag`, inside one `let`.
pub fn dag(lets: &[(String, String)], lists: &[Vec<String>]) -> String {
    let binding = |(name, term): &(String, String)| format!("{INDENT}({name} {term})\n");
    let bindings: String = lets.iter().map(binding).collect();
    format!("(let (\n{bindings} )\n (\n{} ))\n", inner_lists(lists))
}

fn inner_lists(lists: &[Vec<String>]) -> String {
    let list = |terms: &Vec<String>| indented_list(terms, INDENT);
    lists.iter().map(list).collect()
}

fn indented_list(terms: &[String], indent: &str) -> String {
    let line = |term| format!("{indent}{INDENT}{term}\n");
    let lines: String = terms.iter().map(line).collect();
    format!("{indent}(\n{lines}{indent})\n")
}

//! Reads the declarations of the egglog program that an export was made from.

use std::fs;
use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use crate::Error;

/// Declarations nest no deeper than this. What does is an expression, and is not kept.
const KEPT_DEPTH: usize = 6;

/// What a program says about its tables and sorts, and its export does not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// Its file, for messages.
    pub name: String,
    /// For each table, whether egglog may extract its rows.
    pub is_extractable: HashMap<String, bool>,
    /// For each container sort, its kind, such as `Map`.
    pub containers: HashMap<String, String>,
    /// False if it never removes a row.
    pub may_delete: bool,
}

enum Sexp<'a> {
    Atom(&'a str),
    /// Between its quotes, with its escapes.
    Text(&'a str),
    List(Vec<Sexp<'a>>),
}

use Sexp::{Atom, List, Text};

impl Program {
    /// egglog exports `NAME.egg` to `NAME.json`, or with split classes to `NAME-split.json`.
    pub fn beside(export: &Path) -> Option<PathBuf> {
        let name = export.file_name()?.to_str()?;
        let stem = name.trim_end_matches(".gz").strip_suffix(".json")?;
        let stems = [stem, stem.trim_end_matches("-split")];
        let programs = stems.map(|stem| export.with_file_name(format!("{stem}.egg")));
        programs.into_iter().find(|program| program.is_file())
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut program = Self {
            name: path.display().to_string(),
            ..Self::default()
        };
        program.include(path, &mut HashSet::new())?;
        Ok(program)
    }

    /// `open` has the files that include this one.
    fn include(&mut self, path: &Path, open: &mut HashSet<PathBuf>) -> Result<(), Error> {
        let file = path.display().to_string();
        let unreadable = |cause| Error::Read {
            file: file.clone(),
            cause,
        };
        let identity = path.canonicalize().map_err(unreadable)?;
        if !open.insert(identity.clone()) {
            return Ok(());
        }
        let text = fs::File::open(path)
            .and_then(eboost_files::read_text)
            .map_err(unreadable)?;
        let invalid = |message: String| Error::input(&file, message);
        for command in self.parse(&text).map_err(invalid)? {
            let List(command) = command else { continue };
            let [Atom("include"), Text(name)] = command[..] else {
                self.declare(&command).map_err(invalid)?;
                continue;
            };
            // egglog looks in the folder that it ran in, which is most likely one above the program.
            let name = name.replace("\\\\", "\\");
            let mut places = identity.ancestors().skip(1).map(|above| above.join(&name));
            match places.find(|place| place.is_file()) {
                Some(included) => self.include(&included, open)?,
                None => self.may_delete = true,
            }
        }
        open.remove(&identity);
        Ok(())
    }

    /// A name can be declared again only after a `pop` has removed it, so the last one counts.
    fn declare(&mut self, command: &[Sexp]) -> Result<(), String> {
        let annotations = [":internal-uf", ":internal-term-constructor"];
        if let Some(annotation) = annotations.iter().find(|&word| has(command, word)) {
            return Err(format!(
                "the program has {annotation}, which belongs to egglog's term encoding, and eboost \
                 cannot read an export in that encoding; export a program without it"
            ));
        }
        match command {
            [Atom("with-dynamic-cost"), commands @ ..] => {
                lists(commands).try_for_each(|command| self.declare(command))?;
            }
            [Atom("datatype"), _, variants @ ..] => self.declare_variants(variants),
            [Atom("datatype*"), sorts @ ..] => {
                for sort in lists(sorts) {
                    match sort {
                        [Atom("sort"), ..] => self.declare(sort)?,
                        _ => self.declare_variants(sort),
                    }
                }
            }
            // A `function` without a merge option is a constructor of an early egglog.
            [Atom("constructor" | "relation" | "function"), table @ ..] => {
                self.declare_table(table);
            }
            [Atom("sort"), Atom(name), List(container), ..] => {
                if let [Atom(kind), ..] = container[..] {
                    self.containers.insert((*name).into(), kind.into());
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn declare_variants(&mut self, variants: &[Sexp]) {
        lists(variants).for_each(|variant| self.declare_table(variant));
    }

    fn declare_table(&mut self, table: &[Sexp]) {
        let bans = [":unextractable", ":internal-hidden", ":merge", ":no-merge"];
        if let [Atom(name), options @ ..] = table {
            let is_banned = bans.iter().any(|ban| has(options, ban));
            self.is_extractable.insert((*name).into(), !is_banned);
        }
    }

    /// The program's commands, with tokens as in egglog's own parser.
    fn parse<'a>(&mut self, text: &'a str) -> Result<Vec<Sexp<'a>>, String> {
        let fault = |rest: &str, what: &str| {
            let line = text[..text.len() - rest.len()].matches('\n').count() + 1;
            format!(
                "line {line}: {what}; eboost reads this program's declarations for the export \
                 beside it, so correct it or move it away"
            )
        };
        let (mut items, mut open) = (Vec::new(), Vec::new());
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let mut length = 1;
            match first {
                ';' => length = rest.find(['\n', '\r']).unwrap_or(rest.len()),
                '(' => open.push((rest, std::mem::take(&mut items))),
                ')' => {
                    let unopened = || fault(rest, "this bracket closes nothing");
                    let (_, outer) = open.pop().ok_or_else(unopened)?;
                    let list = std::mem::replace(&mut items, outer);
                    items.extend((open.len() < KEPT_DEPTH).then_some(List(list)));
                }
                '"' => {
                    let unclosed = || fault(rest, "this string is never closed");
                    length = string_length(rest).ok_or_else(unclosed)?;
                    items.push(Text(&rest[1..length - 1]));
                }
                _ => {
                    let ends_atom = |c: char| c.is_whitespace() || "();".contains(c);
                    length = rest.find(ends_atom).unwrap_or(rest.len());
                    self.may_delete |= matches!(&rest[..length], "delete" | "keep-best");
                    items.push(Atom(&rest[..length]));
                }
            }
            rest = rest[length..].trim_start();
        }
        match open.first() {
            Some((start, _)) => Err(fault(start, "this bracket is never closed")),
            None => Ok(items),
        }
    }
}

/// The length of the string that `text` starts with, including both quotes.
fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 1),
            (_, b'\\') => _ = bytes.next(),
            _ => {}
        }
    }
}

fn has(items: &[Sexp], word: &str) -> bool {
    (items.iter()).any(|item| matches!(item, Atom(atom) if *atom == word))
}

fn lists<'s, 'a>(items: &'s [Sexp<'a>]) -> impl Iterator<Item = &'s [Sexp<'a>]> {
    items.iter().filter_map(|item| match item {
        List(list) => Some(&list[..]),
        _ => None,
    })
}

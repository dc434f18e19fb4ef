//! Reads a node as programs write it. With the general parser alone, a greedy run takes 5% longer.
//!
//! It takes only what that parser would read in the same way, and leaves all else to it: escapes,
//! other keys, ids without quotes, a long node, the end of the text, and every fault.

use std::ops::Range;

use wide::u8x16;

use super::values::small_integer;
use crate::input::builder::Part;
use crate::input::digits::DIGITS;

/// The longest node that is read here.
const REACH: usize = 1024;
/// The bytes that one vector instruction looks at.
const WIDTH: usize = 16;

/// Adds the node that `text` starts with, and gives its length. Otherwise it changes nothing.
#[inline(always)]
pub(super) fn entry(text: &str, part: &mut Part) -> Option<usize> {
    let (window, before) = (text.as_bytes().first_chunk()?, part.mark());
    let cursor = Cursor {
        text,
        window,
        at: 0,
    };
    let length = node(cursor, part);
    if length.is_none() {
        part.drop_children(before);
    }
    length
}

#[inline(always)]
fn node(mut cursor: Cursor, part: &mut Part) -> Option<usize> {
    let (mut op, mut class, mut cost, mut subsumed, mut delay) = (None, None, None, None, None);
    let mut has_children = false;
    let id = cursor.string()?;
    cursor.expect(":")?;
    cursor.expect("{")?;
    // After a value: the next key, or the end. In the usual order one round takes all the keys.
    macro_rules! go_on {
        () => {
            if !cursor.more("}")? {
                break;
            }
            cursor.skip_blanks();
        };
    }
    cursor.skip_blanks();
    loop {
        // A key that comes twice matches nothing.
        let before = cursor.at;
        if op.is_none() && cursor.eat("\"op\":") {
            op = Some(cursor.string()?);
            go_on!();
        }
        if !has_children && cursor.eat("\"children\":") {
            has_children = true;
            cursor.children(part)?;
            go_on!();
        }
        if class.is_none() && cursor.eat("\"eclass\":") {
            class = Some(cursor.string()?);
            go_on!();
        }
        if cost.is_none() && cursor.eat("\"cost\":") {
            cost = Some(cursor.number()?);
            go_on!();
        }
        if subsumed.is_none() && cursor.eat("\"subsumed\":") {
            let no = cursor.expect("false").map(|()| false);
            subsumed = Some(no.or_else(|| cursor.expect("true").map(|()| true))?);
            go_on!();
        }
        if delay.is_none() && cursor.eat("\"delay\":") {
            cursor.skip_blanks();
            let start = cursor.at;
            // A longer one may need rounding up.
            delay = Some(cursor.number().filter(|_| cursor.at - start <= DIGITS)?);
            go_on!();
        }
        if cursor.at == before {
            return None;
        }
    }
    if !cursor.is_in_reach() {
        return None;
    }
    // Adding zero turns -0 into 0.
    part.push_node((id, class?, op?), cost? + 0.0, subsumed == Some(true));
    if let Some(delay) = delay {
        part.set_delay(delay);
    }
    Some(cursor.at)
}

/// A place in the text of one node. Unlike a lexer it fits in registers, and checks no bounds.
struct Cursor<'a> {
    text: &'a str,
    /// The start of `text`.
    window: &'a [u8; REACH + WIDTH],
    at: usize,
}

impl<'a> Cursor<'a> {
    /// Out of reach it wraps around, and what is read then must not be used.
    #[inline(always)]
    fn ahead(&self) -> &'a [u8; WIDTH] {
        let ahead = self.window[self.at % REACH..].first_chunk();
        ahead.expect("the window goes on past the reach")
    }

    #[inline(always)]
    fn is_in_reach(&self) -> bool {
        self.at < REACH
    }

    /// Moves to the first byte that `stops` marks, or out of reach.
    #[inline(always)]
    fn skip(&mut self, stops: impl Fn(u8x16) -> u8x16) {
        loop {
            let stops = stops(u8x16::from_array(*self.ahead())).to_bitmask();
            if stops != 0 {
                self.at += stops.trailing_zeros() as usize;
                return;
            }
            self.at += WIDTH;
            if !self.is_in_reach() {
                return;
            }
        }
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        match self.ahead() {
            [b'!'..=u8::MAX, ..] => {}
            [b' ', b'!'..=u8::MAX, ..] => self.at += 1,
            _ => self.skip(|bytes| {
                !(is(bytes, b' ') | is(bytes, b'\n') | is(bytes, b'\r') | is(bytes, b'\t'))
            }),
        }
    }

    #[inline(always)]
    fn eat(&mut self, token: &str) -> bool {
        let found = self.ahead().starts_with(token.as_bytes());
        if found {
            self.at += token.len();
        }
        found
    }

    /// The token, after any blanks.
    #[inline(always)]
    fn expect(&mut self, token: &str) -> Option<()> {
        if self.eat(token) {
            return Some(());
        }
        self.skip_blanks();
        self.eat(token).then_some(())
    }

    /// After an item, whether another follows.
    #[inline(always)]
    fn more(&mut self, close: &str) -> Option<bool> {
        if self.eat(",") {
            return Some(true);
        }
        self.expect(close).map(|()| false)
    }

    /// Where the text of a string lies, and its first bytes.
    #[inline(always)]
    fn span(&mut self) -> Option<(Range<usize>, &'a [u8; WIDTH])> {
        self.expect("\"")?;
        let (start, head) = (self.at, self.ahead());
        let is_control = |bytes: u8x16| bytes.simd_eq(bytes.min(u8x16::splat(b' ' - 1)));
        self.skip(|bytes| is(bytes, b'"') | is(bytes, b'\\') | is_control(bytes));
        let end = self.at;
        self.eat("\"").then_some((start..end, head))
    }

    #[inline(always)]
    fn string(&mut self) -> Option<&'a str> {
        self.text.get(self.span()?.0)
    }

    #[inline(always)]
    fn children(&mut self, part: &mut Part) -> Option<()> {
        self.expect("[")?;
        self.skip_blanks();
        if self.eat("]") {
            return Some(());
        }
        while self.is_in_reach() {
            let (span, head) = self.span()?;
            if !part.push_short_child(head, span.end - span.start) {
                part.push_child(self.text.get(span)?, false);
            }
            if !self.more("]")? {
                return Some(());
            }
        }
        None
    }

    /// A finite one, without quotes.
    #[inline(always)]
    fn number(&mut self) -> Option<f64> {
        self.skip_blanks();
        if let &[digit @ b'0'..=b'9', b'.', b'0', b',' | b'}' | b'\n', ..] = self.ahead() {
            self.at += 3;
            return Some(f64::from(digit - b'0'));
        }
        let is_end = |byte| !matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E');
        let rest = self.text.get(self.at..)?;
        let word = &rest[..rest.bytes().position(is_end)?];
        self.at += word.len();
        small_integer(word).or_else(|| word.parse().ok().filter(|number: &f64| number.is_finite()))
    }
}

#[inline(always)]
fn is(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.simd_eq(u8x16::splat(byte))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::input::read::lexer::Lexer;
    use crate::input::read::node::any_entry;

    const BLANKS: [&str; 7] = ["", "", " ", " ", "\n    ", "\r\n\t", "                  "];
    const IDS: [&str; 7] = ["", "7", "7.1", "7__12", "é→", "eleven-long", "twelve-bytes"];
    const NUMBERS: [&str; 11] = [
        "1.0",
        "3",
        "0.25",
        "-0",
        "-0.0",
        "10.0",
        "1.05",
        "1e3",
        "-2E-2",
        "1e999",
        "4294967296",
    ];
    const DAMAGE: [&str; 14] = [
        "", "\"", "\\", "\\n", ",", ":", "}", "]", "\n", "\0", "x", "0", ".", "é",
    ];

    /// A node with its keys in any order, some missing and some twice.
    fn entry_text(rng: &mut Rng) -> String {
        let pick = |rng: &mut Rng, words: &[&'static str]| words[rng.usize(..words.len())];
        let id = |rng: &mut Rng| {
            let padding = [0, 0, 0, rng.usize(..40), rng.usize(..400)][rng.usize(..5)];
            format!("\"{}{}\"", pick(rng, &IDS), "p".repeat(padding))
        };
        let children = Vec::from_iter((0..rng.u8(..4)).map(|_| format!("~{}~", id(rng))));
        let mut fields = vec![
            format!("\"op\":~{}", id(rng)),
            format!("\"children\":~[{}~]", children.join(",")),
            format!("\"eclass\":~{}", id(rng)),
            format!("\"cost\":~{}", pick(rng, &NUMBERS)),
            format!("\"subsumed\":~{}", rng.bool()),
            format!("\"delay\":~{}", pick(rng, &NUMBERS)),
        ];
        fields.truncate(rng.usize(4..=6));
        match rng.u8(..8) {
            0 => fields.push(fields[rng.usize(..fields.len())].clone()),
            1 => drop(fields.remove(rng.usize(..fields.len()))),
            _ => {}
        }
        if rng.bool() {
            rng.shuffle(&mut fields);
        }
        let text = format!("{}~:~{{~{}~}}", id(rng), fields.join(",~"));
        let mut pieces = text.split('~');
        let first = pieces.next().unwrap().to_owned();
        let mut text = pieces.fold(first, |text, piece| text + pick(rng, &BLANKS) + piece);
        if rng.u8(..3) == 0 {
            let at = text.floor_char_boundary(rng.usize(..text.len()));
            let end = text.ceil_char_boundary(at + rng.usize(..2));
            text.replace_range(at..end, pick(rng, &DAMAGE));
        }
        text
    }

    #[test]
    fn a_node_is_read_as_the_general_parser_reads_it_or_left_to_that() {
        let (mut taken, mut left, mut too_long) = (0, 0, 0);
        for seed in 0..30_000 {
            let mut rng = Rng::with_seed(seed);
            let node = entry_text(&mut rng);
            let text = format!("{node}, {}{}", entry_text(&mut rng), " ".repeat(REACH));
            let mut quick = Part::default();
            quick.push_child("a-child-of-the-node-before", false);
            quick.push_node(("7.0", "7", "f"), 1.0, false);
            let mut general = quick.clone();

            let mut lexer = Lexer::over(text.clone());
            let is_node = any_entry(&mut lexer, &mut general).is_ok();
            if let Some(length) = entry(&text, &mut quick) {
                assert!(is_node && length as u64 == lexer.offset(), "{node}");
                taken += 1;
            } else if is_node {
                assert!(any_entry(&mut Lexer::over(text), &mut quick).is_ok());
                left += 1;
                too_long += usize::from(node.len() >= REACH);
            } else {
                continue;
            }
            assert_eq!(format!("{quick:?}"), format!("{general:?}"), "{node}");
        }
        assert!(
            taken > 10_000 && left > 1000 && too_long > 10,
            "{taken}, {left}, {too_long}"
        );
    }
}

//! The text of an error or a warning, which knows the settings and the ids that it names.

use std::cell::RefCell;
use std::fmt;
use std::ops::{Deref, Range};

use crate::Setting;

/// Something in a [`Message`] that a caller may know by another name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Name {
    /// A setting.
    Setting(Setting),
    /// The class with this id.
    Class(String),
    /// The node with this id.
    Node(String),
}

impl Name {
    pub(crate) fn class(id: &str) -> Self {
        Self::Class(id.to_owned())
    }

    pub(crate) fn node(id: &str) -> Self {
        Self::Node(id.to_owned())
    }
}

/// What an error or a warning says. As a string, it has the library's names for things.
///
/// ```
/// use eboost::Name;
///
/// let mut builder = eboost::Builder::new();
/// builder.add_node("x", "X", "x", f64::INFINITY, &[]).add_root("X");
/// let error = eboost::extract(&builder.build()?, &Default::default()).unwrap_err();
/// let text = error.message().worded(|name| match name {
///     Name::Class(id) => Some(format!("<{id}>")),
///     _ => None,
/// });
/// assert!(text.contains("the root <X> has no finite term"));
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    text: String,
    /// Each name, and where the text has it.
    names: Vec<(Range<usize>, Name)>,
}

impl Message {
    /// The text, with each name replaced by what `word` returns for it. `None` keeps a name.
    pub fn worded(&self, mut word: impl FnMut(&Name) -> Option<String>) -> String {
        let (mut text, mut copied) = (String::new(), 0);
        for (place, name) in &self.names {
            if let Some(own) = word(name) {
                text += &self.text[copied..place.start];
                text += &own;
                copied = place.end;
            }
        }
        text + &self.text[copied..]
    }

    /// The text as the `eboost` command prints it, and as results and maps store it.
    pub fn with_flags(&self) -> String {
        self.worded(|name| match name {
            Name::Setting(setting) => Some(setting.flag.to_owned()),
            _ => None,
        })
    }

    pub(crate) fn push(&mut self, more: &Self) {
        let start = self.text.len();
        for (place, name) in &more.names {
            let place = start + place.start..start + place.end;
            self.names.push((place, name.clone()));
        }
        self.text += &more.text;
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(text: T) -> Self {
        let (text, names) = (text.into(), Vec::new());
        Self { text, names }
    }
}

impl From<Name> for Message {
    fn from(name: Name) -> Self {
        let text = match &name {
            Name::Setting(setting) => format!("`{}`", setting.path),
            Name::Class(id) | Name::Node(id) => quoted(id),
        };
        let names = vec![(0..text.len(), name)];
        Self { text, names }
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Name::Setting(setting).into()
    }
}

/// Like `format!`, for a [`Message`]. Each `{}` takes a message, a name, a setting or a string, and
/// keeps its names. A `{variable}` becomes plain text.
macro_rules! message {
    ($text:literal $(, $part:expr)* $(,)?) => {{
        let writer = $crate::message::Writer::default();
        let _ = std::fmt::write(&mut &writer, format_args!($text $(, writer.part($part))*));
        writer.0.into_inner()
    }};
}
pub(crate) use message;

/// Collects the text and the parts of [`message!`] in the order in which they are formatted.
#[derive(Default)]
pub(crate) struct Writer(pub RefCell<Message>);

impl Writer {
    pub fn part(&self, part: impl Into<Message>) -> impl fmt::Display {
        let part = part.into();
        fmt::from_fn(move |_| {
            self.0.borrow_mut().push(&part);
            Ok(())
        })
    }
}

impl fmt::Write for &Writer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.borrow_mut().text.write_str(text)
    }
}

/// A user's text as it appears in a message: quoted, escaped, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few items of a list for a message, and how many more there are.
pub(crate) fn listed(
    items: impl ExactSizeIterator<Item: Into<Message>>,
    separator: &str,
) -> Message {
    const SHOWN: usize = 10;
    let (mut list, hidden) = (Message::default(), items.len().saturating_sub(SHOWN));
    for (place, item) in items.take(SHOWN).enumerate() {
        list.push(&message!(
            "{}{}",
            if place > 0 { separator } else { "" },
            item
        ));
    }
    match hidden {
        0 => list,
        _ => message!("{}{separator}({hidden} more)", list),
    }
}

//! What a call reports beside its result.

use std::fmt;
use std::ops::Deref;

use crate::Message;

/// Something that did not stop a call, but that its caller should know. It displays its message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// What happened, and what to change.
    pub message: Message,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A setting has no effect without another.
    NoEffect,
    /// The e-graph lacks an op, a resource or a root that was named.
    UnknownName,
    /// The e-graph is truncated or ambiguous, or has no term to describe.
    Graph,
    /// A starting term is not valid.
    Start,
    /// Time or memory ran out before the call had all that was asked for.
    Unfinished,
    /// Numbers are too large or too fine for a proof or a result.
    Precision,
    /// A solver failed, or its answer was not used.
    Solver,
    /// A checkpoint could not be written, or a map belongs to an earlier model.
    File,
    /// A map holds it from the run that compiled the model.
    Stored,
}

impl WarningKind {
    /// A warning of this kind.
    pub fn says(self, message: impl Into<Message>) -> Warning {
        Warning {
            kind: self,
            message: message.into(),
        }
    }
}

impl Deref for Warning {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.with_flags())
    }
}

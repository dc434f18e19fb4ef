//! An extraction for a run to start from.

use std::fmt;
use std::sync::Arc;

/// The choices of an earlier extraction, for [`Settings::starts`](crate::Settings::starts).
///
/// Make one from an [`Extraction`](crate::Extraction), from a result's JSON, or from ids.
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder.add_node("x", "X", "x", 3.0, &[]).add_root("X");
/// let (egraph, mut settings) = (builder.build()?, eboost::Settings::default());
/// let first = eboost::extract(&egraph, &settings)?;
///
/// settings.starts.push(eboost::Start::from(&first));
/// settings.starts.push(eboost::Start::new("my term", [("X", "x")]));
/// assert!(eboost::extract(&egraph, &settings)?.cost <= first.cost);
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone)]
pub struct Start {
    pub(crate) name: String,
    /// The ids of a class and of its node.
    pub(crate) choices: Arc<[(String, String)]>,
    /// The entries of its front, which a new front starts from.
    pub(crate) front: Vec<Start>,
}

impl Start {
    /// Makes a starting term from `(class id, node id)` pairs. `name` identifies it in warnings.
    pub fn new(
        name: &str,
        choices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let choices = choices.into_iter();
        Self {
            name: name.to_owned(),
            choices: choices
                .map(|(class, node)| (class.into(), node.into()))
                .collect(),
            front: Vec::new(),
        }
    }
}

impl fmt::Debug for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Start");
        fields.field("name", &self.name).finish_non_exhaustive()
    }
}

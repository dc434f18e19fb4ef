//! The ids of an e-graph or an extraction, as text.

use crate::input::names::Names;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ids {
    /// In canonical order.
    pub classes: Names,
    pub nodes: Names,
    pub roots: Names,
}

impl Ids {
    /// Writes out numbered ids: a class's is its number, and a node's is `CLASS.INDEX`.
    /// Both are in canonical order when the numbers ascend.
    pub fn spell<I: IntoIterator<Item = u32>>(
        classes: impl Iterator<Item = (u32, I)>,
        roots: &[u32],
    ) -> Self {
        let mut ids = Self::default();
        for (class, indices) in classes {
            ids.classes.write(class);
            for index in indices {
                ids.nodes.write(format_args!("{class}.{index}"));
            }
        }
        roots.iter().for_each(|root| ids.roots.write(root));
        ids
    }
}

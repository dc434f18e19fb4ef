//! An extraction as a term of the caller's own nodes.

use super::chosen::Chosen;
use crate::{Error, Extraction, Keyed};

impl<K, N> Keyed<K, N> {
    /// Calls `make` once for each chosen node of each scope, children first, with its class and what `make`
    /// returned for each of its children. Returns the value for each root, in the order in which
    /// the roots were added.
    ///
    /// A shared child's value is cloned for each use, so use a cheap type, such as an index or a
    /// pointer.
    ///
    /// # Errors
    /// [`Error::Mismatch`] if the extraction belongs to another graph, or lacks one of the roots.
    /// Then `make` is never called.
    pub fn fold<'a, T: Clone>(
        &'a self,
        extraction: &Extraction,
        mut make: impl FnMut(&'a K, &'a N, &[T]) -> T,
    ) -> Result<Vec<T>, Error> {
        Chosen::new(&self.egraph, extraction)?.fold(&self.egraph, |node, children| {
            let class = &self.keys[self.egraph.graph.class_of(node).index()];
            make(class, &self.nodes[self.egraph.place(node)], children)
        })
    }
}

//! An extraction as a term of egg.

use egg::{Id, Language, RecExpr};

use super::chosen::Chosen;
use crate::{Error, Extraction, FromEgg};

impl<L: Language> FromEgg<L> {
    /// Returns the extracted DAG, with each chosen node once for each scope that has it, and the id in it of each root given
    /// to [`new`](Self::new). With one root, that is the last node, as egg expects.
    ///
    /// ```
    /// let mut egraph = egg::EGraph::<egg::SymbolLang, ()>::default();
    /// let roots = [egraph.add_expr(&"(f x)".parse()?), egraph.add_expr(&"(g x)".parse()?)];
    /// egraph.rebuild();
    ///
    /// let graph = eboost::FromEgg::new(&egraph, &roots, |_, _| 1.0)?;
    /// let (dag, places) = graph.term(&eboost::extract(graph.egraph(), &Default::default())?)?;
    /// assert_eq!(dag.len(), 3);
    /// assert_eq!(dag[places[1]].op.as_str(), "g");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Mismatch`] if the extraction belongs to another graph, or lacks one of the roots.
    pub fn term(&self, extraction: &Extraction) -> Result<(RecExpr<L>, Vec<Id>), Error> {
        let chosen = Chosen::new(&self.egraph, extraction)?;
        // Not a `RecExpr` yet, whose `add` takes linear time in a debug build.
        let mut dag = Vec::with_capacity(chosen.term.nodes().len());
        let roots = chosen.fold(&self.egraph, |node, children| {
            let mut copy = self.nodes[node].clone();
            copy.children_mut().copy_from_slice(children);
            dag.push(copy);
            Id::from(dag.len() - 1)
        })?;
        Ok((dag.into(), roots))
    }
}

//! `eboost._native`: the calls that the Python package makes. `eboost/_native.pyi` has their types.

mod calls;
mod error;
mod extraction;
mod graph;
mod input;
mod models;
mod progress;
mod settings;
mod starts;
mod worker;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::calls::{
        check, command, extract, linear_form, read_table, solve, solvers, write_file,
    };
    #[pymodule_export]
    use crate::extraction::{Extraction, short_number};
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::models::{ModelFiles, decode};
    #[pymodule_export]
    use crate::settings::validate;
    #[pymodule_export]
    use crate::starts::{Start, plan_checkpoint};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let interpreter = module.py().import("sys")?.getattr("executable")?;
        // An embedded Python may not know of one.
        if interpreter.is_truthy()? {
            eboost_solvers::set_default_python(interpreter.extract()?);
        }
        Ok(())
    }
}

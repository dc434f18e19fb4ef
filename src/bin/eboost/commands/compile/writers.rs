//! The threads that format a model.

use anyhow::{Context, Result};
use eboost::Settings;

/// The writers run on rayon's global pool.
pub fn start_writers(settings: &Settings) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.threads.unwrap_or(0));
    pool.build_global()
        .context("cannot start the worker threads")
}

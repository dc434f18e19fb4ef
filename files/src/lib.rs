//! How eboost reads text and replaces files. Every reader and every writer goes through here.

mod draft;
mod text;

pub use draft::{DRAFTS, draft, temporary_beside};
pub use text::{read_text, text};

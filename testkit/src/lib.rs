//! What the tests, the fuzzers and the benchmark of eboost share.

#[cfg(feature = "graphs")]
pub mod aig;
#[cfg(feature = "graphs")]
pub mod boole;
#[cfg(feature = "graphs")]
pub mod circuits;
#[cfg(feature = "graphs")]
pub mod dialect;
pub mod exact;
pub mod feasible;
#[cfg(feature = "graphs")]
pub mod mapping;
pub mod nested;
#[cfg(feature = "graphs")]
pub mod shapes;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::default());
    packed.write_all(bytes.as_ref()).unwrap();
    packed.finish().unwrap()
}

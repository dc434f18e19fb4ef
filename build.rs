//! Tells the binaries of a build with SCIP where to find the library when they run.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(folder) = std::env::var("DEP_EBOOST_SCIP_LIBDIR") {
        // The first entry serves an installed tree, wherever it is moved; the second, the checkout.
        println!("cargo::rustc-link-arg=-Xlinker");
        println!("cargo::rustc-link-arg=-rpath=$ORIGIN/../lib/eboost:{folder}");
    }
}

//! Passes SCIP's folder on to dependents, since cargo applies link arguments to one package only.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = std::env::var("DEP_SCIP_LIBDIR");
    if let (Ok(folder), true) = (folder, cfg!(unix)) {
        println!("cargo::metadata=libdir={folder}");
        println!("cargo::rustc-link-arg=-Xlinker");
        println!("cargo::rustc-link-arg=-rpath={folder}");
    }
}

//! Finds the errata's witnesses: in a checkout's corpus, or where packaging has copied them.

fn main() {
    let own = std::path::PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let is_packaged = own.join("Cargo.toml.orig").exists();
    let folder = own.join(if is_packaged { "witnesses" } else { "../../corpus" });
    println!("cargo::rerun-if-changed=build.rs\ncargo::rustc-env=WITNESSES={}", folder.display());
}

//! Digests the solvers' source, their dependencies and their compiler, so that a cached circuit never outlives the
//! code that built it. A packaged crate sees only its own files, so the solvers' crates link to this script.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

fn digest(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| digest(entry, hasher))
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    let is_root = env::var_os("CARGO_PKG_NAME").is_some_and(|name| name == "shiftadd");
    let sources = if is_root { ["Cargo.toml", "Cargo.lock"] } else { ["src", "families"] };
    for path in sources.into_iter().map(Path::new).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
        digest(path, &mut hasher)?;
    }
    Command::new(env::var_os("RUSTC").unwrap_or("rustc".into())).arg("-V").output()?.stdout.hash(&mut hasher);
    println!("cargo::rustc-env=SOURCE_DIGEST={:016x}", hasher.finish());
    Ok(())
}

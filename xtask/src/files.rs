//! Finds things in the checkout.

use std::path::{Path, PathBuf};
use std::{env, fs};

const GENERATED: [&str; 5] = ["target", "node_modules", "__pycache__", "build", "dist"];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// The source files that `wanted` picks, from the root and in order.
pub fn find(wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let (mut found, mut folders) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root().join(&folder)).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let path = folder.join(&name);
            if !entry.path().is_dir() {
                found.extend(wanted(&path).then_some(path));
            } else if !name.starts_with('.') && !GENERATED.contains(&name.as_str()) {
                folders.push(path);
            }
        }
    }
    found.sort();
    found
}

/// The folders that hold such files.
pub fn folders_with(wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let mut folders: Vec<_> =
        find(wanted).iter().filter_map(|file| file.parent()).map(PathBuf::from).collect();
    folders.sort();
    folders.dedup();
    folders
}

pub fn node_packages() -> Vec<PathBuf> {
    folders_with(|file| file.ends_with("package-lock.json"))
}

pub fn read(file: &Path) -> String {
    fs::read_to_string(root().join(file)).unwrap_or_default()
}

//! Checks formatting, lints and types, in every language.

use std::path::{Path, PathBuf};

use crate::files::{find, folders_with, node_packages, root};
use crate::shell::{Outcome, command, run_all, with};
use crate::tools;

pub fn run() -> Outcome {
    tools::install()?;
    let mut checks = vec![
        command("cargo fmt --all --check"),
        // Cargo does not find the modules that the catalogue's macro declares, nor crates outside the workspace.
        with(command("rustfmt --edition 2024 --check"), |rustfmt| {
            rustfmt.args(find(|file| file.starts_with("engine/src/indicators") || is_fuzz_target(file)))
        }),
        command("cargo clippy --workspace --all-targets --locked --quiet -- --deny warnings"),
        command("buf lint proto"),
        command("ruff check ."),
        command("ruff format --check ."),
    ];
    checks.extend(python_sources().iter().map(|files| with(command("mypy"), |mypy| mypy.args(files))));
    let lint = |folder| with(command("npm run --silent lint"), |npm| npm.current_dir(root().join(folder)));
    checks.extend(node_packages().iter().map(lint));
    run_all(checks)
}

/// Python outside the tests, a folder at a time, since scripts in two folders may share a name.
fn python_sources() -> Vec<Vec<PathBuf>> {
    let is_source = |file: &Path| {
        file.extension().is_some_and(|extension| extension == "py")
            && !file.iter().any(|part| part == "tests")
    };
    let files_in = |folder: &PathBuf| find(|file| is_source(file) && file.parent() == Some(folder));
    folders_with(is_source).iter().map(files_in).collect()
}

fn is_fuzz_target(file: &Path) -> bool {
    file.starts_with("fuzz") && file.extension().is_some_and(|extension| extension == "rs")
}

//! Runs the test suites against one debug build.

use std::process::Command;
use std::thread;

use crate::files::{folders_with, node_packages, root, target};
use crate::shell::{Outcome, command, run_all, with};
use crate::{shell, tools};

pub const SUITES: [&str; 3] = ["rust", "python", "node"];

pub fn run(suites: &[&str]) -> Outcome {
    // Installing mostly waits for the network, so it goes on beside the build.
    let installing = thread::spawn(tools::install);
    let built = shell::run(&mut command("cargo test --workspace --locked --quiet --no-run"));
    installing.join().expect("installing does not panic")?;
    built?;
    let binary = target().join("debug/barometer");
    let commands = suites.iter().flat_map(|suite| commands(suite));
    run_all(commands.map(|command| with(command, |command| command.env("BAROMETER_BIN", &binary))))
}

fn commands(suite: &str) -> Vec<Command> {
    match suite {
        // A test is ignored only because it needs more than Rust.
        "rust" => vec![command("cargo test --workspace --locked --no-fail-fast -- --include-ignored")],
        "python" => {
            let is_test = |name: &str| name.starts_with("test_") && name.ends_with(".py");
            let folders =
                folders_with(|file| file.file_name().is_some_and(|name| is_test(&name.to_string_lossy())));
            folders.iter().map(|folder| with(command("pytest -ra"), |pytest| pytest.arg(folder))).collect()
        }
        _ => {
            let test =
                |folder| with(command("npm test --if-present"), |npm| npm.current_dir(root().join(folder)));
            node_packages().iter().map(test).collect()
        }
    }
}

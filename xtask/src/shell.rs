//! Runs other programs.

use std::env;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::files::{root, target};

pub type Outcome = Result<(), String>;

/// A command, split at spaces, that runs in the root and finds the installed tools first.
pub fn command(line: &str) -> Command {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let installed = ["venv/bin", "conda/bin"].map(|folder| target().join(folder));
    let path = installed.into_iter().chain(env::split_paths(&inherited));
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).current_dir(root()).env("PATH", env::join_paths(path).unwrap_or(inherited.clone()));
    // `cargo run` sets these for xtask. Build scripts that watch them would run again, and rebuild much.
    for (name, _) in env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    command
}

pub fn run(command: &mut Command) -> Outcome {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let mut line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    if let Some(folder) = command.get_current_dir().and_then(|folder| folder.strip_prefix(root()).ok())
        && folder.file_name().is_some()
    {
        line = format!("{line} (in {})", folder.display());
    }
    eprintln!("$ {line}");
    let start = Instant::now();
    let status = command.status().map_err(|error| format!("could not start `{line}`: {error}"))?;
    eprintln!("{} s: {line}", start.elapsed().as_secs());
    if status.success() { Ok(()) } else { Err(format!("failed: {line}")) }
}

pub fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|status| status.success())
}

pub fn output(command: &mut Command) -> String {
    command.output().map(|output| String::from_utf8_lossy(&output.stdout).trim().into()).unwrap_or_default()
}

/// Runs them all, so that one failure does not hide the next.
pub fn run_all(commands: impl IntoIterator<Item = Command>) -> Outcome {
    let failures: Vec<_> = commands.into_iter().filter_map(|mut command| run(&mut command).err()).collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
}

pub fn with(mut command: Command, change: impl FnOnce(&mut Command) -> &mut Command) -> Command {
    change(&mut command);
    command
}

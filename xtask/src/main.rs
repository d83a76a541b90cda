//! The project's chores, run as `cargo xtask CHORE`.

mod files;
mod lint;
mod shell;
mod test;
mod tools;

use std::process::ExitCode;

const USAGE: &str = "\
cargo xtask test [SUITE ...]   run every test, or those of: rust, python, node
cargo xtask lint               run the formatters' checks, the linters and the type checkers

Both install what they need: Python packages into target/venv, Node packages beside
each package-lock.json, and the Debian packages of each tests/packages.txt.";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match arguments[..] {
        ["test"] => test::run(&test::SUITES),
        ["test", ref suites @ ..] if suites.iter().all(|suite| test::SUITES.contains(suite)) => {
            test::run(suites)
        }
        ["lint"] => lint::run(),
        _ => Err(USAGE.into()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

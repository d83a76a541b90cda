//! The command line.

mod bench;
mod calibrate;
mod compute;
mod health;
mod kernel;
mod list;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::app::Failure;
use crate::problem::Problem;
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  barometer                                          Serve on 127.0.0.1:8750
  barometer compute bars.csv -i 'adx(14)' --tail 5   Compute on a file, with no server
  barometer sweep bars.csv -i sma --grid period=5:50:5 --summary last
  barometer list adx                                 Describe an indicator
  barometer serve --help                             The server's settings";

/// Technical indicators on your own prices, over gRPC, HTTP and the command line
#[derive(Parser)]
#[command(name = "barometer", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve gRPC, Arrow Flight, HTTP and WebSocket on one port (the default)
    Serve(Box<Settings>),
    /// Compute expressions on a file
    Compute(compute::Compute),
    /// Compute one expression on a file for every combination of a grid
    Sweep(compute::Sweep),
    /// List the indicators, or describe one
    List(list::List),
    /// Time the engine on a file
    Bench(bench::Bench),
    /// Exit with 0 if a server on this machine answers
    Health(health::Health),
    /// Measure each indicator on each backend, for `serve --cost-table`
    Calibrate(calibrate::Calibrate),
    /// Print the CUDA source of an expression
    Kernel(kernel::Kernel),
    /// Print a script that completes commands and flags
    #[command(after_help = "Example:\n  source <(barometer completions bash)")]
    Completions { shell: Shell },
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let Err(failure) = run(parse().command) else { return ExitCode::SUCCESS };
    // As in `barometer compute … | head`.
    if failure.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    match failure.downcast_ref::<Problem>() {
        Some(problem) => {
            let field = problem.field.as_ref().map(|field| format!(" in {field}")).unwrap_or_default();
            report(&format!("error: {}{field}: {problem}", problem.code.name()));
        }
        None => report(&format!("error: {failure}")),
    }
    ExitCode::FAILURE
}

/// Writes a line to stderr. It may quote a file, whose control characters must not reach the terminal.
fn report(line: &str) {
    let _ = writeln!(io::stderr(), "{}", line.replace(|character: char| character.is_control(), "\u{fffd}"));
}

/// With no subcommand, the arguments are those of `serve`.
fn parse() -> Cli {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let is_setting = |word: &str| word.starts_with("--") && !["--help", "--version"].contains(&word);
    if arguments.get(1).is_none_or(|word| word.to_str().is_some_and(is_setting)) {
        arguments.insert(arguments.len().min(1), "serve".into());
    }
    Cli::parse_from(arguments)
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Serve(settings) => {
            settings.logging.start();
            block_on(settings.threads.count(), crate::net::serve(*settings))
        }
        Command::Compute(compute) => block_on(1, compute.run()),
        Command::Sweep(sweep) => block_on(1, sweep.run()),
        Command::List(list) => list.run(),
        Command::Bench(bench) => bench.run(),
        Command::Health(health) => health.run(),
        Command::Calibrate(calibrate) => calibrate.run(),
        Command::Kernel(kernel) => kernel.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "barometer", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn block_on(threads: usize, task: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    // Each sweep in progress has a thread, and `--max-sweeps` is their limit.
    runtime.worker_threads(threads).max_blocking_threads(512 + usize::from(u16::MAX));
    let runtime = runtime.enable_all().build()?;
    let result = runtime.block_on(task);
    runtime.shutdown_background();
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_is_a_flag_and_a_variable() {
        let command = Cli::command();
        command.clone().debug_assert();
        for setting in command.find_subcommand("serve").unwrap().get_arguments() {
            let variable =
                format!("BAROMETER_{}", setting.get_long().unwrap().to_uppercase().replace('-', "_"));
            assert_eq!(setting.get_env(), Some(variable.as_ref()));
        }
    }
}

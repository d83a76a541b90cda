//! A load generator. It sends made-up prices, checks every answer, and prints a report as JSON.

mod echo;
mod market;
mod pace;
mod tally;
mod work;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::Parser;

use pace::Pace;
use work::{Grpc, Json, Question, Streams, Sweeps, Target};

// The server's allocator, so that the echo is no slower for its own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Error = Box<dyn std::error::Error>;

/// Puts a Barometer server under load, checks every answer, and prints a report as JSON
///
/// The exit status is 1 if an answer was wrong, a call failed, or none succeeded; OVERLOADED is no failure.
/// Ctrl-C ends the run early, with its report.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Threads that send and check
    #[arg(long, global = true, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Unary Compute with Arrow tables
    Grpc(Load),
    /// POST /v1/compute with JSON columns, over HTTP/1.1
    Json {
        #[command(flatten)]
        load: Load,
        /// The server is another library: check only the newest rows, and allow for rounding
        #[arg(long)]
        peer: bool,
    },
    /// Sweeps of the first indicator over its period
    Sweep {
        #[command(flatten)]
        load: Load,
        /// The periods run from 2, and there are this many
        #[arg(long, value_name = "N", default_value = "100")]
        periods: NonZeroUsize,
    },
    /// One bar a message, on streams that each last for --bars messages
    Stream {
        #[command(flatten)]
        load: Load,
        /// Streams, which take the messages in turn
        #[arg(long, value_name = "N", default_value = "100")]
        streams: NonZeroUsize,
    },
    /// Serves, on loopback, the bytes of a Compute's answer without computing: a baseline for `grpc --inputs 1`
    Echo(Question),
}

#[derive(clap::Args)]
struct Load {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    pace: Pace,
}

fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run(Arguments { command, threads }: Arguments) -> Result<ExitCode, Error> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(threads.get()).enable_all().build()?;
    runtime.block_on(async {
        let report = match command {
            Command::Grpc(load) => load.pace.drive(Grpc::new(&load.target, load.question).await?).await?,
            Command::Json { load, peer } => {
                load.pace.drive(Json::new(&load.target, &load.question, peer)?).await?
            }
            Command::Sweep { load, periods } => {
                load.pace.drive(Sweeps::new(&load.target, &load.question, periods.get()).await?).await?
            }
            Command::Stream { load, streams } => {
                load.pace.drive(Streams::new(&load.target, &load.question, streams.get()).await?).await?
            }
            Command::Echo(question) => return echo::serve(&question).await.map(|()| ExitCode::SUCCESS),
        };
        println!("{}", serde_json::to_string(&report)?);
        Ok(if report.is_clean() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    })
}

//! Measures streams and feeds against their goals, on servers that it starts on loopback.

mod echo;
mod feeds;
mod market;
mod process;
mod streams;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand};

// The server's allocator, so that the echo has it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// The server [default: the `barometer` beside this program]
    #[arg(long, global = true, value_name = "FILE")]
    server: Option<PathBuf>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Round trips, throughput, warm-up and a long run; needs a `python3` with requirements.txt
    Streams {
        /// Run only these parts
        #[arg(value_enum)]
        parts: Vec<streams::Part>,
    },
    /// One and 1,000 equal subscribers on both stores; needs `nats-server`
    Feeds,
    #[command(hide = true)]
    Echo,
}

fn main() -> Result<()> {
    let Arguments { server, command } = Arguments::parse();
    let server = server.unwrap_or(std::env::current_exe()?.with_file_name("barometer"));
    let client = || tokio::runtime::Builder::new_current_thread().enable_all().build();
    match command {
        Command::Streams { parts } => client()?.block_on(streams::run(&server, &parts)),
        Command::Feeds => client()?.block_on(feeds::run(&server)),
        Command::Echo => tokio::runtime::Runtime::new()?.block_on(echo::serve()),
    }
}

/// In microseconds.
fn quantile(samples: &mut [Duration], share: f64) -> f64 {
    let place = ((samples.len() - 1) as f64 * share).round() as usize;
    samples.select_nth_unstable(place).1.as_secs_f64() * 1e6
}

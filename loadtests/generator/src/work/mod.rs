//! The kinds of call, each with its check of the answer.

mod grpc;
mod json;
mod streams;
mod sweeps;

use std::num::NonZeroUsize;
use std::time::Instant;

use barometer_client::{Client, proto};

pub use grpc::Grpc;
pub use json::Json;
pub use streams::Streams;
pub use sweeps::Sweeps;

use crate::Error;
use crate::market::Market;

pub trait Work: Send + Sync + 'static {
    /// Makes the call of this number. Returns when its answer came, which is before it was checked.
    fn call(&self, number: usize) -> impl Future<Output = Result<Instant, Failure>> + Send;
}

#[derive(Debug)]
pub enum Failure {
    Overloaded,
    Wrong(String),
    Failed(String),
}

impl From<barometer_client::Error> for Failure {
    fn from(error: barometer_client::Error) -> Self {
        if error.code() == "OVERLOADED" { Self::Overloaded } else { Self::Failed(error.to_string()) }
    }
}

#[derive(clap::Args)]
pub struct Target {
    /// The server, such as http://127.0.0.1:8750
    url: String,

    /// gRPC connections. JSON opens one for each call in flight
    #[arg(long, value_name = "N", default_value = "4")]
    connections: NonZeroUsize,

    /// For a server that asks for one
    #[arg(long, env = "BAROMETER_API_KEY", hide_env_values = true, value_name = "KEY")]
    api_key: Option<String>,
}

impl Target {
    async fn clients(&self) -> Result<Vec<Client>, Error> {
        let mut clients = Vec::new();
        for _ in 0..self.connections.get() {
            let client = Client::connect(&self.url).await?;
            clients.push(if let Some(key) = &self.api_key { client.with_api_key(key)? } else { client });
        }
        Ok(clients)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Each call")]
pub struct Question {
    /// An expression over high, low and close; may be repeated
    #[arg(short, long = "indicator", value_name = "EXPR", default_values = ["adx", "ao", "tilson"])]
    pub indicators: Vec<String>,

    /// Bars of made-up prices
    #[arg(long, value_name = "N", default_value = "500")]
    bars: NonZeroUsize,

    /// Ask for only the newest rows; streams ignore it
    #[arg(long, value_name = "N")]
    pub tail: Option<u32>,

    /// Different series, sent in turn, so that an answer given to the wrong call is noticed
    #[arg(long, value_name = "N", default_value = "7")]
    inputs: NonZeroUsize,
}

impl Question {
    pub fn markets(&self) -> impl Iterator<Item = Market> {
        (0..self.inputs.get()).map(|seed| Market::new(seed, self.bars.get()))
    }

    fn options(&self) -> proto::Options {
        proto::Options { tail: self.tail, ..Default::default() }
    }
}

fn in_turn<T>(items: &[T], number: usize) -> &T {
    &items[number % items.len()]
}

#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod client;
mod error;
mod replies;
mod stream;
mod table;

pub use barometer_proto::v1 as proto;
pub use client::Client;
pub use error::Error;
pub use replies::{Subscription, Sweep, SweepPart};
pub use stream::Stream;
pub use table::{Reply, Table};

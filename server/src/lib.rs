//! The `barometer` program: one request path under thin gRPC, Flight, HTTP and command-line adapters.

mod app;
mod backends;
mod cli;
mod feeds;
mod gate;
mod grpc;
mod http;
mod limits;
mod memory;
mod net;
mod playground;
mod problem;
mod request;
mod settings;
mod stream;
mod telemetry;
mod workers;

pub use cli::main;

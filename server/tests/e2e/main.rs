//! End-to-end tests of the real binary.

mod backends;
mod calls;
mod cli;
mod grpc;
mod harness;
mod http;
mod limits;
mod operations;
mod security;
mod sweeps;

//! The CUDA backend against the CPU. docs/backends.md says how to run these on a real card.

#![cfg(target_os = "linux")]

mod both;
mod catalogue;
mod compilation;
mod device;
mod faults;
mod isolation;
mod options;
mod routing;
#[expect(dead_code, reason = "the engine's own tests use the rest")]
#[path = "../../../../engine/tests/engine/support.rs"]
mod support;
mod thrift;

//! The CUDA backend against the CPU. docs/backends.md says how to run these on a real card.

#![cfg(target_os = "linux")]

mod data;
mod device;
mod rig;

//! A stand-in for `libcuda.so`, so that the CUDA backend can be tested where there is no GPU.
//!
//! It is stricter than a card. Every access is checked against its allocation, fresh memory holds
//! rubbish, queued work runs only when the host waits for it, copies must use pinned memory, and an
//! instruction that the interpreter does not know fails the module.
//!
//! The variable `CUDA_STAND_IN` holds its settings, faults among them; `settings.rs` lists them.

#[expect(unsafe_code, reason = "it is a C library")]
mod api;
mod device;
mod memory;
mod ptx;
pub mod rig;
mod settings;

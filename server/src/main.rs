use std::process::ExitCode;

// Reuses large blocks. The system allocator hands them back to the kernel, and faulting them in
// again costs more than most indicators do.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    barometer::main()
}

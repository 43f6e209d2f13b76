//! The `gos` command.

mod cli;

/// A build makes many small allocations, and with the system's allocator spends a quarter of its time on them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}

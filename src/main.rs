//! The `majmap` command.

fn main() -> std::process::ExitCode {
    majmap::cli::main()
}

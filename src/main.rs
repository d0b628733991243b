//! The `tlsyn` program.

fn main() -> std::process::ExitCode {
    tlsyn::run_command_line()
}

//! The `pocketmill` command.

mod arguments;
mod commands;
mod outputs;
mod summary;

use std::process::ExitCode;

/// Why a command stops early.
enum Failure {
    /// Exit 1: a program has faults.
    Faults(String),
    /// Exit 2.
    BadInput(String),
}

impl From<pocketmill::Error> for Failure {
    fn from(error: pocketmill::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}

fn main() -> ExitCode {
    let matches = arguments::command().get_matches();
    // As one of the pool, this thread need not wait for another to wake. Any pool will do if that fails.
    let _ = rayon::ThreadPoolBuilder::new()
        .use_current_thread()
        .build_global();
    // The library turns a panic into an error, which is reported below like any other.
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let outcome =
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| commands::run(&matches)));
    let (code, message) = match outcome {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(Failure::Faults(message))) => (1, message),
        Ok(Err(Failure::BadInput(message))) => (2, message),
        Err(_) => (
            2,
            "internal fault; set RUST_BACKTRACE=1 to see where".to_owned(),
        ),
    };
    outputs::tell(&format!("error: {message}\n"), true);
    ExitCode::from(code)
}

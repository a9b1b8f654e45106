//! Lets the command link the C++ runtime and the unwinder statically where it can: loading them takes a tenth of a
//! small plan's time.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(static_cxx)");
    let native_gnu =
        env::var("TARGET").is_ok_and(|target| target.ends_with("linux-gnu") && env::var("HOST") == Ok(target));
    if env::var_os("CARGO_FEATURE_CLI").is_some() && native_gnu && exists("libstdc++.a") && exists("libgcc_eh.a") {
        println!("cargo::rustc-cfg=static_cxx");
    }
}

/// The compiler prints a whole path only for a library that it finds.
fn exists(library: &str) -> bool {
    Command::new("cc").arg(format!("-print-file-name={library}")).output().is_ok_and(|out| out.stdout.starts_with(b"/"))
}

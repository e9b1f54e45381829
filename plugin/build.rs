//! Keeps the plugin's code in memory after a Linux host has unloaded it.
//!
//! Rust's standard library registers a destructor with each host thread that makes an instance, and never withdraws
//! it. If another thread unmaps the library while such a thread is ending, the host crashes.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}

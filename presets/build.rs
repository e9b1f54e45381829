//! Lists the preset files beside this script, so that adding a file adds a factory preset.

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=.");
    let mut files = Vec::new();
    for entry in fs::read_dir(".")? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if file.ends_with(".toml") && !file.starts_with('.') && file != "Cargo.toml" {
            files.push(format!(r#"({file:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {file:?})))"#));
        }
    }
    files.sort();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("factory.rs"), format!("&[{}]", files.join(",\n")))?)
}

//! The engine's folders import in one direction.

use std::fs;
use std::path::Path;

const STAGES: [&str; 5] = ["analysis", "time", "effects", "synthesis", "body"];

/// The first name of each path from the crate's root in a file's code, which lies `depth` modules under that root.
fn imports(code: &str, depth: usize) -> Vec<String> {
    // A released name that is only passed on is no import.
    let is_code = |line: &&str| !line.trim().starts_with("//") && !line.starts_with("pub use crate::deprecated::");
    let code = code.split("#[cfg(test)]").next().unwrap().lines().filter(is_code).collect::<String>();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let first_name = |path: &str| path.trim().chars().take_while(|letter| letter.is_alphanumeric()).collect();
    let names = code.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').map(first_name).collect(),
        None => vec![first_name(path)],
    });
    names.collect()
}

fn check(folder: &Path, depth: usize, forbidden: &[&str]) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            check(&path, depth + 1, forbidden);
            continue;
        }
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let names = imports(&fs::read_to_string(&path).unwrap(), depth + usize::from(!path.ends_with("mod.rs")));
        let wrong: Vec<_> = names.iter().filter(|name| forbidden.contains(&name.as_str())).collect();
        assert!(wrong.is_empty(), "{} imports {wrong:?}", path.display());
    }
}

#[test]
fn no_stage_imports_another_and_what_they_share_imports_none() {
    for folder in STAGES.iter().chain(&["model", "dsp", "parameters"]) {
        let mut forbidden = vec!["pipeline", "stream", "deprecated", "Engine", "Stretcher"];
        forbidden.extend(STAGES.iter().filter(|stage| *stage != folder));
        forbidden.extend((*folder == "dsp").then_some(["model", "parameters"]).iter().flatten());
        check(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder), 1, &forbidden);
    }
}

#[test]
fn an_import_is_found_however_it_is_spelt() {
    for code in ["use crate::time::Capture;", "use crate::{Setting, time::Capture};", "super::super::time::go()"] {
        assert!(imports(code, 2).contains(&"time".to_owned()), "{code}");
    }
}

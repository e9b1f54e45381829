//! Gathers the licences of all that is linked into the plugin and the command on a platform, fonts included.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use cargo_metadata::Package;
use cargo_metadata::camino::{Utf8Path, Utf8PathBuf};
use spdx::{Expression, ParseMode};

use crate::platform::Platform;
use crate::{bundle, cargo, output, toolchain};

const PREFACE: &str = "\
Sassafras contains the Rust crates below. The source of each is at https://crates.io/crates/NAME/VERSION.
The list is followed by their licences and notices, each under the names of the crates that it belongs to.

";

/// A list of the crates, then each distinct text once.
pub fn of_dependencies(platform: &Platform) -> Result<String> {
    let mut document = PREFACE.to_owned();
    let mut owners: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in shipped(platform)? {
        let name = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().unwrap_or("see its licence file");
        document += &format!("{name}: {licence}\n");
        if !package.authors.is_empty() {
            document += &format!("    by {}\n", package.authors.join(", "));
        }
        for (origin, text) in texts(&package).with_context(|| format!("cannot find the licence of {name}"))? {
            owners
                .entry(text.replace("\r\n", "\n").trim_end().to_owned())
                .or_default()
                .push(format!("{name}, {origin}"));
        }
    }
    let rule = "=".repeat(80);
    for (text, owners) in owners {
        document += &format!("\n{rule}\n{}\n{rule}\n\n{text}\n", owners.join("\n"));
    }
    Ok(document)
}

/// The notices of what the compiler and the linker put in, each with its name in the archive.
pub fn of_runtimes(platform: &Platform) -> Result<Vec<(PathBuf, &'static str)>> {
    let root = output(toolchain::rustc().args(["--print", "sysroot"]), "rustc")?;
    let page = PathBuf::from(root.trim()).join("share/doc/rust/COPYRIGHT-library.html");
    ensure!(page.is_file(), "there is no {page:?}; build with a Rust from rustup, which has it");
    let mut notices = vec![(page, "LICENSES-RUST.html")];
    if platform.name.ends_with("windows-gnu") {
        let places = [
            "/usr/share/doc/mingw-w64-common/copyright",
            "/usr/share/licenses/mingw-w64-crt/COPYING.MinGW-w64-runtime.txt",
        ];
        match places.map(PathBuf::from).into_iter().find(|path| path.is_file()) {
            Some(path) => notices.push((path, "LICENSES-MINGW.txt")),
            None => eprintln!(
                "xtask: the notice of MinGW-w64's runtime was not found; add it before you hand the archive on"
            ),
        }
    }
    Ok(notices)
}

/// `cargo tree` picks them, since the metadata also counts features that only tests and tools turn on.
fn shipped(platform: &Platform) -> Result<Vec<Package>> {
    let mut tree = cargo(&["tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--color", "never"]);
    tree.args(platform.targets().into_iter().flat_map(|target| ["--target", target]));
    let tree = output(tree.args(["-p", bundle::PLUGIN, "-p", bundle::COMMAND]), "cargo tree")?;
    let mut packages = bundle::workspace()?.packages;
    packages.retain(|package| {
        let entry = [package.name.to_string(), format!("v{}", package.version)];
        package.source.is_some() && tree.lines().any(|line| line.split(' ').take(2).eq(&entry))
    });
    Ok(packages)
}

/// Each text with where it came from. A crate that was published without its own licence gets the standard wording.
fn texts(package: &Package) -> Result<Vec<(String, String)>> {
    let root = package.manifest_path.parent().context("it has no folder")?;
    let mut paths = Vec::from_iter(package.license_file());
    find_notices(root, &mut paths)?;
    paths.sort();
    paths.dedup();
    let mut texts = Vec::new();
    if package.license_file.is_none() && !paths.iter().any(|path| path.parent() == Some(root)) {
        texts = standard_texts(package.license.as_deref().context("it declares none")?)?;
    }
    for path in paths {
        let text = fs::read(&path).with_context(|| format!("cannot read {path}"))?;
        texts.push((path.strip_prefix(root).unwrap_or(&path).to_string(), String::from_utf8_lossy(&text).into_owned()));
    }
    Ok(texts)
}

fn standard_texts(expression: &str) -> Result<Vec<(String, String)>> {
    let parsed = Expression::parse_mode(expression, ParseMode::LAX).ok();
    let licences = parsed.and_then(|all| all.requirements().map(|each| each.req.license.id()).collect());
    let licences: Vec<_> = licences.with_context(|| format!("{expression:?} has no standard text"))?;
    Ok(licences.into_iter().map(|id| (format!("the standard text of {}", id.name), id.text().to_owned())).collect())
}

fn find_notices(folder: &Utf8Path, found: &mut Vec<Utf8PathBuf>) -> Result<()> {
    for entry in folder.read_dir_utf8()? {
        let path = entry?.into_path();
        if path.is_dir() {
            find_notices(&path, found)?;
        } else if is_notice(&path) {
            found.push(path);
        }
    }
    Ok(())
}

/// A font's licence is a text file beside it, which may go by the font's name.
fn is_notice(path: &Utf8Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_lowercase();
    let folder = path.parent().and_then(Utf8Path::file_name).unwrap_or_default().to_lowercase();
    let is_named = ["license", "licence", "copying", "copyright", "notice"].iter().any(|word| name.contains(word));
    (is_named && !name.ends_with(".rs")) || folder == "licenses" || (folder == "fonts" && name.ends_with(".txt"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_crates_and_fonts_are_covered_and_the_tools_are_not() {
        let document = of_dependencies(&Platform::host().unwrap()).unwrap();
        let lists = |name: &str| document.lines().any(|line| line.starts_with(&format!("{name} ")));
        assert_eq!(["nice-plug", "rustfft", "symphonia", "egui"].map(lists), [true; 4]);
        assert_eq!(["clack-host", "criterion", "diffy", "sassafras-engine"].map(lists), [false; 4]);
        for words in ["UBUNTU FONT LICENCE", "SIL OPEN FONT LICENSE", "Hack-Regular.txt", "Mozilla Public License"] {
            assert!(document.contains(words), "{words}");
        }
    }

    #[test]
    fn a_declared_licence_has_its_standard_text_or_is_refused() {
        let texts = standard_texts("MIT/Apache-2.0").unwrap();
        assert!(texts[0].1.contains("Permission is hereby granted") && texts[1].1.contains("Apache License"));
        assert!(standard_texts("LicenseRef-Ours").is_err());
    }
}

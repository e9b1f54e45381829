//! What macOS asks of a bundle: one file for both processors, a property list and a signature.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use plist::{Dictionary, Value};

use crate::run;

pub fn join(parts: impl Iterator<Item = PathBuf>, universal: &Path) -> Result<()> {
    run(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(universal), "lipo")
}

/// An ad-hoc signature, without which an ARM Mac loads no code. It covers the property list, so it comes last.
pub fn sign(path: &Path) -> Result<()> {
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path), "codesign")
}

pub fn describe(bundle: &Path) -> Result<()> {
    let format = bundle.extension().context("a bundle has no format")?.to_string_lossy();
    let entries = [
        ("CFBundleExecutable", "Sassafras"),
        // macOS keeps one bundle for each identifier, and a host may load both formats.
        ("CFBundleIdentifier", &format!("sassafras.effect.{format}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Sassafras"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
    ];
    let entries = entries.into_iter().map(|(key, text)| (key, Value::from(text)));
    let list = Dictionary::from_iter(entries.chain([("NSHighResolutionCapable", true.into())]));
    fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
    Ok(Value::from(list).to_file_xml(bundle.join("Contents/Info.plist"))?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bundle::NAMES;
    use crate::platform::Platform;

    #[test]
    fn each_list_names_its_library_its_version_and_an_identifier_of_its_own() {
        let (folder, platform) = (tempfile::tempdir().unwrap(), "universal-apple-darwin".parse::<Platform>().unwrap());
        let identifiers = [0, 1].map(|format| {
            let bundle = folder.path().join(NAMES[format]);
            fs::create_dir_all(bundle.join("Contents")).unwrap();
            describe(&bundle).unwrap();
            let list = Value::from_file(bundle.join("Contents/Info.plist")).unwrap().into_dictionary().unwrap();
            let text = |key: &str| list[key].as_string().unwrap().to_owned();
            assert_eq!(
                platform.places()[format],
                format!("{}/Contents/MacOS/{}", NAMES[format], text("CFBundleExecutable"))
            );
            assert_eq!(text("CFBundleShortVersionString"), env!("CARGO_PKG_VERSION"));
            text("CFBundleIdentifier")
        });
        assert_ne!(identifiers[0], identifiers[1]);
    }
}

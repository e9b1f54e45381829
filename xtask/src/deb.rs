//! Lays out an archive's contents as a Debian package.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::bundle::NAMES;
use crate::platform::Platform;
use crate::{files, run};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// From the archive to the system, under `/usr`.
const PLACES: [(&str, &str); 12] = [
    (NAMES[0], "lib/vst3/Sassafras.vst3"),
    (NAMES[1], "lib/clap/Sassafras.clap"),
    ("sassafras", "bin/sassafras"),
    ("man", "share/man/man1"),
    ("completions/sassafras", "share/bash-completion/completions/sassafras"),
    ("completions/_sassafras", "share/zsh/vendor-completions/_sassafras"),
    ("completions/sassafras.fish", "share/fish/vendor_completions.d/sassafras.fish"),
    ("LICENSE", "share/doc/sassafras/copyright"),
    ("CHANGELOG.md", "share/doc/sassafras/CHANGELOG.md"),
    ("INSTALLING.md", "share/doc/sassafras/INSTALLING.md"),
    ("LICENSES-DEPENDENCIES.txt", "share/doc/sassafras/LICENSES-DEPENDENCIES.txt"),
    ("LICENSES-RUST.html", "share/doc/sassafras/LICENSES-RUST.html"),
];

/// The editor opens these when it is shown. Sound needs none of them.
const EDITOR_LIBRARIES: &str = "libegl1, libfontconfig1, libgl1, libx11-6, libx11-xcb1, libxcb1, libxkbcommon-x11-0";

/// There is no package on a system without Debian's tools.
pub fn pack(platform: &Platform, contents: &Path, glibc: &str) -> Result<Option<PathBuf>> {
    if Command::new("dpkg-deb").arg("--version").output().is_err() {
        eprintln!("xtask: there is no dpkg-deb, so no .deb is made");
        return Ok(None);
    }
    let architecture = match platform.processor() {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        other => other.trim_end_matches("gc"),
    };
    let root = contents.with_file_name("deb");
    files::remove(&root)?;
    for (from, to) in PLACES {
        let place = root.join("usr").join(to);
        fs::create_dir_all(place.with_file_name(""))?;
        files::copy(&contents.join(from), &place)?;
    }
    let bytes: u64 = files::within(&root)?.iter().flat_map(fs::metadata).map(|file| file.len()).sum();
    let control = [
        "Package: sassafras",
        &format!("Version: {VERSION}"),
        &format!("Architecture: {architecture}"),
        concat!("Maintainer: ", env!("CARGO_PKG_AUTHORS")),
        &format!("Installed-Size: {}", bytes.div_ceil(1024)),
        &format!("Depends: libc6 (>= {glibc})"),
        &format!("Recommends: {EDITOR_LIBRARIES}"),
        "Section: sound",
        "Priority: optional",
        "Description: effect that transposes, tunes, stretches and freezes sound",
        " The VST3 and CLAP plugins, and the sassafras command.\n",
    ];
    fs::create_dir(root.join("DEBIAN"))?;
    fs::write(root.join("DEBIAN/control"), control.join("\n"))?;
    run(Command::new("chmod").args(["-R", "a+rX,go-w"]).arg(&root), "chmod")?;
    let package =
        files::write_whole(contents.with_file_name(format!("sassafras_{VERSION}_{architecture}.deb")), |unfinished| {
            // Older systems cannot unpack the default, which on Ubuntu is zstd.
            run(
                Command::new("dpkg-deb").args(["--root-owner-group", "-Zxz", "--build"]).arg(&root).arg(unfinished),
                "dpkg-deb",
            )
        })?;
    files::remove(&root)?;
    Ok(Some(package))
}

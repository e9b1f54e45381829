//! Packs the bundles, the command, its manual and all their licences into one archive for a platform.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::platform::{Platform, System};
use crate::{bundle, cargo, deb, files, licences, needs, output, run};

/// Each shell, and the name under which it looks for a command's completions.
pub const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "sassafras"), ("zsh", "_sassafras"), ("fish", "sassafras.fish"), ("powershell", "sassafras.ps1")];

pub fn dist(platform: &Platform) -> Result<()> {
    // The build takes minutes, so a dependency without a licence is refused before it.
    let licences = licences::of_dependencies(platform)?;
    let bundles = bundle::build_for(platform)?;
    let system = format!("{:?}", platform.system).to_lowercase();
    let name = format!("sassafras-{}-{system}-{}", env!("CARGO_PKG_VERSION"), platform.processor());
    let contents = bundle::workspace()?.target_directory.as_std_path().join("dist").join(name);
    files::remove(&contents)?;
    fs::create_dir_all(&contents).with_context(|| format!("cannot create {contents:?}"))?;

    for name in bundle::NAMES.into_iter().chain([platform.command_file()]) {
        files::copy(&bundles.join(name), &contents.join(name))?;
    }
    for (from, to) in
        [("LICENSE", "LICENSE"), ("CHANGELOG.md", "CHANGELOG.md"), ("docs/installing.md", "INSTALLING.md")]
    {
        files::copy(Path::new(from), &contents.join(to))?;
    }
    for (from, to) in licences::of_runtimes(platform)? {
        files::copy(&from, &contents.join(to))?;
    }
    fs::write(contents.join("LICENSES-DEPENDENCIES.txt"), licences).context("cannot write the licences")?;
    write_help(&contents)?;

    let programs = [bundle::NAMES[1], platform.command_file()].map(|name| contents.join(name));
    let archives = match platform.system {
        System::Linux => {
            let newest = needs::glibc(&programs[0])?.max(needs::glibc(&programs[1])?);
            let glibc = newest.iter().map(u32::to_string).collect::<Vec<_>>().join(".");
            println!("It needs glibc {glibc}");
            [tar(&contents)?].into_iter().chain(deb::pack(platform, &contents, &glibc)?).collect()
        }
        System::Windows => {
            programs.iter().try_for_each(|program| needs::check_windows_libraries(program))?;
            vec![zip(&contents)?]
        }
        System::MacOs => vec![zip(&contents)?],
    };
    files::remove(&contents)?;
    archives.iter().for_each(|archive| println!("Wrote {}", archive.display()));
    Ok(())
}

/// The man pages and completions come from a command that runs on this machine.
fn write_help(contents: &Path) -> Result<()> {
    let command = |action: &str| cargo(&["run", "--quiet", "-p", bundle::COMMAND, "--", action]);
    run(command("manual").arg(contents.join("man")), "writing the man pages")?;
    fs::create_dir(contents.join("completions"))?;
    for (shell, name) in COMPLETIONS {
        fs::write(contents.join("completions").join(name), output(command("completions").arg(shell), "the command")?)?;
    }
    Ok(())
}

fn tar(contents: &Path) -> Result<PathBuf> {
    let (archive, name) = (contents.with_added_extension("tar.gz"), contents.file_name().unwrap_or_default());
    files::write_whole(archive, |unfinished| {
        let mut tar = Command::new("tar");
        tar.args(["--owner=0", "--group=0", "--numeric-owner", "-czf"]).arg(unfinished);
        run(tar.arg("-C").arg(contents.join("..")).arg(name), "tar")
    })
}

fn zip(contents: &Path) -> Result<PathBuf> {
    files::write_whole(contents.with_added_extension("zip"), |unfinished| {
        let mut archive = ZipWriter::new(File::create(unfinished)?);
        for path in files::within(contents)? {
            let is_program = path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("sassafras"));
            let options = SimpleFileOptions::default().unix_permissions(if is_program { 0o755 } else { 0o644 });
            archive.start_file_from_path(path.strip_prefix(contents.with_file_name(""))?, options)?;
            std::io::copy(&mut File::open(path)?, &mut archive)?;
        }
        Ok(archive.finish().map(drop)?)
    })
}

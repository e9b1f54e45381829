//! The systems and processors that can be built for, and what each calls its files.

use std::str::FromStr;

use anyhow::{Context, Error, Result, bail};

use crate::{output, toolchain};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

/// A Rust target, or `universal-apple-darwin` for both of macOS's in one file.
#[derive(Clone, Debug)]
pub struct Platform {
    pub name: String,
    pub system: System,
}

impl FromStr for Platform {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let system = match name.split('-').collect::<Vec<_>>()[..] {
            [_, _, "linux", ..] => System::Linux,
            [_, "apple", "darwin"] => System::MacOs,
            [_, _, "windows", _] => System::Windows,
            _ => bail!("name a Rust target for Linux, macOS or Windows, such as x86_64-pc-windows-gnu"),
        };
        Ok(Self { name: name.to_owned(), system })
    }
}

impl Platform {
    pub fn host() -> Result<Self> {
        output(toolchain::rustc().args(["--print", "host-tuple"]), "rustc")?
            .trim()
            .parse()
            .context("this system has no plugin format")
    }

    pub fn processor(&self) -> &str {
        self.name.split('-').next().unwrap_or_default()
    }

    /// What Cargo is asked to build.
    pub fn targets(&self) -> Vec<&str> {
        if self.processor() == "universal" {
            vec!["aarch64-apple-darwin", "x86_64-apple-darwin"]
        } else {
            vec![&self.name]
        }
    }

    pub fn command_file(&self) -> &'static str {
        if self.system == System::Windows { "sassafras.exe" } else { "sassafras" }
    }

    pub fn library_file(&self) -> &'static str {
        match self.system {
            System::Linux => "libsassafras_plugin.so",
            System::MacOs => "libsassafras_plugin.dylib",
            System::Windows => "sassafras_plugin.dll",
        }
    }

    /// Where hosts look for the library: in the VST3 bundle, then in the CLAP. The folders are those of "Plug-in Format
    /// Structure" in the VST3 documentation.
    pub fn places(&self) -> [String; 2] {
        let processor = match (self.system, self.processor()) {
            (System::Windows, "aarch64") => "arm64",
            (System::Windows, "i686") => "x86",
            (System::Linux, "i686") => "i386",
            (System::Linux, "riscv64gc") => "riscv64",
            (_, processor) => processor,
        };
        let (vst3, clap) = match self.system {
            System::Linux => (format!("{processor}-linux/Sassafras.so"), ""),
            System::MacOs => ("MacOS/Sassafras".to_owned(), "/Contents/MacOS/Sassafras"),
            System::Windows => (format!("{processor}-win/Sassafras.vst3"), ""),
        };
        [format!("Sassafras.vst3/Contents/{vst3}"), format!("Sassafras.clap{clap}")]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_platform_has_the_folder_that_vst3_names() {
        for (name, place) in [
            ("x86_64-unknown-linux-gnu", "x86_64-linux/Sassafras.so"),
            ("x86_64-pc-windows-gnu", "x86_64-win/Sassafras.vst3"),
            ("aarch64-pc-windows-msvc", "arm64-win/Sassafras.vst3"),
            ("arm64ec-pc-windows-msvc", "arm64ec-win/Sassafras.vst3"),
            ("universal-apple-darwin", "MacOS/Sassafras"),
        ] {
            assert_eq!(name.parse::<Platform>().unwrap().places()[0], format!("Sassafras.vst3/Contents/{place}"));
        }
        assert!(["wasm32-unknown-unknown", "windows", ""].iter().all(|name| name.parse::<Platform>().is_err()));
    }
}

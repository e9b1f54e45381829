//! Where hosts look for one user's VST3 and CLAP plugins. None of these folders needs an administrator.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};

/// The folder for VST3, then the one for CLAP.
pub fn of_this_user() -> Result<[PathBuf; 2]> {
    on(env::consts::OS, |name| env::var_os(name))
}

fn on(system: &str, environment: impl Fn(&str) -> Option<OsString>) -> Result<[PathBuf; 2]> {
    let (variable, parents, names): (_, &[&str], _) = match system {
        "macos" => ("HOME", &["Library", "Audio", "Plug-Ins"], ["VST3", "CLAP"]),
        "windows" => ("LOCALAPPDATA", &["Programs", "Common"], ["VST3", "CLAP"]),
        _ => ("HOME", &[], [".vst3", ".clap"]),
    };
    let root = environment(variable).map(PathBuf::from).filter(|root| root.has_root());
    let mut parent = root.with_context(|| format!("cannot find your plugin folders: set {variable} to a full path"))?;
    parent.extend(parents);
    Ok(names.map(|name| parent.join(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_standard_folders() {
        let environment = |name: &str| Some(format!("/{name}").into());
        for (system, folders) in [
            ("linux", ["/HOME/.vst3", "/HOME/.clap"]),
            ("macos", ["/HOME/Library/Audio/Plug-Ins/VST3", "/HOME/Library/Audio/Plug-Ins/CLAP"]),
            ("windows", ["/LOCALAPPDATA/Programs/Common/VST3", "/LOCALAPPDATA/Programs/Common/CLAP"]),
        ] {
            assert_eq!(on(system, environment).unwrap(), folders.map(PathBuf::from));
        }
    }

    #[test]
    fn a_missing_empty_or_relative_home_is_refused_by_name() {
        for (system, variable) in [("linux", "HOME"), ("macos", "HOME"), ("windows", "LOCALAPPDATA")] {
            for value in [None, Some(""), Some("here")] {
                let error = on(system, |_| value.map(OsString::from)).unwrap_err();
                assert!(error.to_string().contains(variable), "{error}");
            }
        }
    }
}

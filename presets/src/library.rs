//! All presets, by name.

use std::path::{Path, PathBuf};
use std::{env, fs};

use sassafras_engine::{Scala, Settings};

use crate::error::nearest;
use crate::syntax::statements;
use crate::{Preset, PresetError, factory, file, name};

const USER_CATEGORY: &str = "User";

/// A preset in the list.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub category: String,
    pub is_user: bool,
}

/// The factory presets, and the user's in one folder. Each call reads the folder afresh, so instances agree.
#[derive(Clone, Debug)]
pub struct Library {
    /// Nothing on a system without a configuration folder.
    folder: Option<PathBuf>,
}

/// One of the user's presets.
struct UserFile {
    name: String,
    path: PathBuf,
}

impl Library {
    /// The library in the folder that `SASSAFRAS_PRESETS` names, or else in the system's configuration folder.
    pub fn standard() -> Self {
        let chosen = env::var_os("SASSAFRAS_PRESETS").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        Self { folder: chosen.or_else(|| Some(dirs::config_dir()?.join("sassafras").join("presets"))) }
    }

    /// The library in `folder`, which the first save creates.
    pub fn at(folder: PathBuf) -> Self {
        Self { folder: Some(folder) }
    }

    /// Default, the other factory presets by category, then the user's. A broken file is listed, and fails on load.
    pub fn entries(&self) -> Vec<Entry> {
        let built_in = factory::presets().iter().map(|preset| Entry {
            name: preset.name.clone(),
            category: preset.category.clone(),
            is_user: false,
        });
        let own = |file: UserFile| Entry { name: file.name, category: USER_CATEGORY.to_owned(), is_user: true };
        built_in.chain(self.user_files().into_iter().map(own)).collect()
    }

    /// The preset of this name, in any letter case.
    pub fn load(&self, name: &str) -> Result<Preset, PresetError> {
        if let Some(preset) = factory::find(name) {
            return Ok(preset.clone());
        }
        let UserFile { name, path } = self.existing(name)?;
        Ok(Preset { name, category: USER_CATEGORY.to_owned(), ..Preset::read_file(&path)? })
    }

    /// Saves atomically. The user's preset of this name is replaced, and keeps its description.
    /// Bypass is never saved, and Mode and Monitor only over a file that names them. Key, Scale, Reference and the Note
    /// switches always are.
    pub fn save(&self, name: &str, settings: &Settings) -> Result<(), PresetError> {
        self.save_with_scala(name, settings, None)
    }

    /// The same, with the scale that replaces Scale.
    pub fn save_with_scala(&self, name: &str, settings: &Settings, scala: Option<&Scala>) -> Result<(), PresetError> {
        refuse_factory(name, "choose another name")?;
        let path = match self.find(name) {
            Some(file) => file.path,
            None => self.new_path(name)?,
        };
        let mut preset = Preset { settings: *settings, scala: scala.cloned(), ..Preset::default() };
        preset.name_the_tuning();
        // Line by line, so that a file with a mistake in it keeps its description too.
        for statement in statements(&file::read_text(&path).unwrap_or_default()).into_iter().flatten() {
            match statement.key.as_str() {
                "description" => preset.description = statement.value,
                key => preset.note_key(key),
            }
        }
        preset.write_file(&path)
    }

    /// Renames one of the user's presets. It never overwrites another.
    pub fn rename(&self, from: &str, to: &str) -> Result<(), PresetError> {
        refuse_factory(from, "it cannot be renamed")?;
        refuse_factory(to, "choose another name")?;
        let (old, new) = (self.existing(from)?.path, self.new_path(to)?);
        match self.find(to) {
            Some(other) if other.path != old => {
                return Err(PresetError::new(format!(
                    "there is already a preset {:?}; choose another name",
                    other.name
                )));
            }
            // Only the letter case changes. Some disks take the two names for one, so it goes by a third.
            Some(_) => {
                let between = new.with_extension("new.toml");
                file::move_to_free_name(&old, &between).and_then(|()| file::move_to_free_name(&between, &new))
            }
            None => file::move_to_free_name(&old, &new),
        }
        .map_err(|error| PresetError::io("rename", &old, error))
    }

    /// Deletes one of the user's presets.
    pub fn delete(&self, name: &str) -> Result<(), PresetError> {
        refuse_factory(name, "it cannot be deleted")?;
        let path = self.existing(name)?.path;
        fs::remove_file(&path).map_err(|error| PresetError::io("delete", &path, error))
    }

    fn user_files(&self) -> Vec<UserFile> {
        let listing = self.folder.iter().flat_map(fs::read_dir).flatten().flatten();
        let mut files: Vec<_> = listing.filter_map(|entry| UserFile::at(&entry.path())).collect();
        files.sort_by_cached_key(|file| (file.name.to_lowercase(), file.path.clone()));
        files
    }

    /// Where two files differ only in letter case, the exact spelling wins.
    fn find(&self, wanted: &str) -> Option<UserFile> {
        let alike = self.user_files().into_iter().filter(|file| name::same(&file.name, wanted));
        alike.min_by_key(|file| file.name != wanted.trim())
    }

    fn existing(&self, name: &str) -> Result<UserFile, PresetError> {
        self.find(name).ok_or_else(|| {
            let entries = self.entries();
            let nearest = nearest(name, entries.iter().map(|entry| entry.name.as_str()));
            PresetError::new(format!("there is no preset {name:?}; the nearest is {nearest:?}"))
        })
    }

    /// The file for a new name, in a folder that exists.
    fn new_path(&self, name: &str) -> Result<PathBuf, PresetError> {
        let name = name::check(name)?;
        let Some(folder) = &self.folder else {
            return Err(PresetError::new("there is no configuration folder; set SASSAFRAS_PRESETS to a folder"));
        };
        fs::create_dir_all(folder).map_err(|error| PresetError::io("create", folder, error))?;
        Ok(folder.join(format!("{name}.toml")))
    }
}

impl UserFile {
    fn at(path: &Path) -> Option<Self> {
        let stem = path.file_stem()?.to_string_lossy();
        let is_preset = path.extension()?.eq_ignore_ascii_case("toml") && !stem.starts_with('.') && path.is_file();
        // A file may have been copied here under a factory name, or be older than the factory preset.
        let suffix = if factory::find(&stem).is_some() { " (user)" } else { "" };
        is_preset.then(|| Self { name: format!("{}{suffix}", stem.trim()), path: path.to_owned() })
    }
}

fn refuse_factory(name: &str, advice: &str) -> Result<(), PresetError> {
    match factory::find(name) {
        Some(preset) => Err(PresetError::new(format!("{:?} is a factory preset; {advice}", preset.name))),
        None => Ok(()),
    }
}

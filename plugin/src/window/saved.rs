//! What the project remembers of the window: its size and the preset's name.
//!
//! The name is a copy of the one in the editor's memory. A host may save from within a gesture, while the editor holds
//! that memory, so saving cannot wait for it. The lock here is never held during a call to the host or the editor.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use sassafras_editor::{DEFAULT_SIZE, Memory};

use super::size::constrain;

// A parameter's id has no dot, so these keys meet none.
const SIZE_KEY: &str = "window.size";
const PRESET_KEY: &str = "window.preset";

#[derive(Clone)]
pub struct Fields {
    /// In points, so that it holds on a screen of another scale.
    pub size: [f32; 2],
    pub preset_name: String,
}

struct Inner {
    fields: Fields,
    /// Whether a state was loaded that the window has not seen.
    is_fresh: bool,
}

pub struct Saved(Mutex<Inner>);

impl Default for Saved {
    fn default() -> Self {
        let fields = Fields { size: DEFAULT_SIZE, preset_name: Memory::default().preset_name };
        Self(Mutex::new(Inner { fields, is_fresh: false }))
    }
}

impl Saved {
    pub fn size(&self) -> [f32; 2] {
        self.0.lock().fields.size
    }

    pub fn set_size(&self, size: [f32; 2]) {
        self.0.lock().fields.size = constrain(size);
    }

    /// Follows the editor, unless a state has brought a name that the editor has yet to see. It says whether the name is new.
    pub fn set_preset_name(&self, name: &str) -> bool {
        let mut inner = self.0.lock();
        let is_new = !inner.is_fresh && inner.fields.preset_name != name;
        if is_new {
            name.clone_into(&mut inner.fields.preset_name);
        }
        is_new
    }

    /// What a state has brought since the last call.
    pub fn take_loaded(&self) -> Option<Fields> {
        let mut inner = self.0.lock();
        std::mem::take(&mut inner.is_fresh).then(|| inner.fields.clone())
    }

    pub fn write(&self) -> [(String, String); 2] {
        let Fields { size: [width, height], preset_name } = self.0.lock().fields.clone();
        [(SIZE_KEY.to_owned(), format!("{width}x{height}")), (PRESET_KEY.to_owned(), preset_name)]
    }

    /// A state without a readable size leaves the window as it is.
    pub fn read(&self, state: &BTreeMap<String, String>) {
        let preset_name = state.get(PRESET_KEY).cloned().unwrap_or_else(|| Memory::default().preset_name);
        let mut inner = self.0.lock();
        let size = state.get(SIZE_KEY).and_then(|text| parse_size(text)).unwrap_or(inner.fields.size);
        *inner = Inner { fields: Fields { size, preset_name }, is_fresh: true };
    }
}

fn parse_size(text: &str) -> Option<[f32; 2]> {
    let (width, height) = text.split_once('x')?;
    let size: [f32; 2] = [width.parse().ok()?, height.parse().ok()?];
    size.iter().all(|side| side.is_finite()).then(|| constrain(size))
}

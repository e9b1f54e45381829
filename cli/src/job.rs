//! What a render is given, and what it has to tell.

use std::path::Path;

use sassafras_engine::{Note, Scala, Settings, TimedMidi};

/// One file to render.
pub struct Job<'a> {
    pub input: &'a Path,
    pub sidechain: Option<&'a Path>,
    pub output: &'a Path,
    pub settings: &'a Settings,
    /// Is told how much is done, from 0 to 1.
    pub progress: &'a dyn Fn(f64),
}

/// What a render takes besides.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Extras<'a> {
    /// The scale that replaces Scale.
    pub scala: Option<&'a Scala>,
    /// In the order of time.
    pub midi: &'a [TimedMidi],
    /// The input's beats a minute. In a stretch, what is locked to them follows the new tempo.
    pub tempo_bpm: Option<f64>,
    /// The notes whose edits apply.
    pub notes: &'a [Note],
}

/// What a finished render has to tell.
#[derive(Default)]
pub struct Report {
    /// Samples that were too loud for the output's integer encoding.
    pub clipped_samples: u64,
    /// The output's largest magnitude, before clipping.
    pub peak: f32,
    /// The input's largest magnitude, where Mix can let it through.
    pub dry_peak: f32,
    /// About the files that were read.
    pub warnings: Vec<String>,
}

/// For a render in which the engine's guard has had to act.
pub(crate) fn about_faults(count: u32) -> Option<String> {
    (count > 0).then(|| format!("an internal error made Sassafras start afresh in {count} places; check the output"))
}

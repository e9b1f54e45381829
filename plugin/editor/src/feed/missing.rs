//! What the track has lately lacked, which is why some controls do nothing.

use sassafras_engine::Engine;

/// A sound lacks something once it has gone on for this long without it: longer than a pause between two phrases.
const PATIENCE_S: f32 = 3.0;
/// Under this peak, -60 dBFS, the meters show nothing.
pub const AUDIBLE: f32 = 1e-3;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Missing {
    pub lead: bool,
    pub melody: bool,
    pub notes: bool,
    pub inharmonicity: bool,
    pub sidechain: bool,
    pub midi: bool,
}

/// For how long each of the first five has been missing.
#[derive(Default)]
pub struct Absences([f32; 5]);

impl Absences {
    pub fn follow(&mut self, engine: &Engine, seconds: f32) -> Missing {
        let (frame, is_sounding) =
            (engine.snapshot().played(), engine.peaks().as_flattened().iter().any(|peak| *peak > AUDIBLE));
        let is_harmonic =
            frame.has_lead() && frame.foreground().warping.deviations.iter().all(|deviation| *deviation == 0.0);
        // Silence says nothing of a sound, but is just what a missing sidechain gives.
        let step_s = if is_sounding { seconds } else { 0.0 };
        let signs = [
            (frame.has_lead(), step_s),
            (frame.has_melody(), step_s),
            (frame.has_notes(), step_s),
            (!is_harmonic, step_s),
            (engine.has_sidechain(), seconds),
        ];
        for (absent_s, (is_there, step_s)) in self.0.iter_mut().zip(signs) {
            *absent_s = if is_there && step_s > 0.0 { 0.0 } else { (*absent_s + step_s).min(PATIENCE_S) };
        }
        let [lead, melody, notes, inharmonicity, sidechain] = self.0.map(|absent_s| absent_s == PATIENCE_S);
        Missing { lead, melody, notes, inharmonicity, sidechain, midi: !engine.has_had_notes() }
    }
}

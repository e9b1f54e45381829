//! The takes of the demo: what each one automates, and its bounce through the CLAP.

use std::path::Path;

use anyhow::Result;

use crate::host::{Change, Host};
use crate::{Sound, finale};

/// One bounce of the sound.
pub struct Take {
    /// The stem of its file's name.
    pub name: &'static str,
    pub description: &'static str,
    score: Score,
}

enum Score {
    Lanes(&'static [Lane]),
    /// Follows the sound's own notes, and lasts beyond its end.
    Finale,
}

/// A parameter's name, and points that are joined by straight lines: a share of the sound's length, and a plain value.
type Lane = (&'static str, &'static [(f32, f32)]);

const PITCH_STEPS: Lane = ("Pitch", &[(0.1, 0.0), (0.15, 7.0), (0.4, 7.0), (0.45, -5.0), (0.7, -5.0), (0.8, -12.0)]);

pub const TAKES: &[Take] = &[
    Take {
        name: "pitch",
        description: "Pitch goes to +7, -5 and -12 st, and the formants stay",
        score: Score::Lanes(&[PITCH_STEPS]),
    },
    Take {
        name: "tape",
        description: "the same Pitch with Formant Follow at 100 %, for comparison",
        score: Score::Lanes(&[PITCH_STEPS, ("Formant Follow", &[(0.0, 100.0)])]),
    },
    Take {
        name: "formant",
        description: "Formant goes to +6 and -6 st, and the pitch stays",
        score: Score::Lanes(&[("Formant", &[(0.1, 0.0), (0.25, 6.0), (0.45, 6.0), (0.75, -6.0)])]),
    },
    Take {
        name: "color",
        description: "Tilt brightens and darkens, then Odd Even takes the even partials away",
        score: Score::Lanes(&[
            ("Tilt", &[(0.05, 0.0), (0.2, 6.0), (0.45, -6.0), (0.6, 0.0)]),
            ("Odd Even", &[(0.6, 0.0), (0.75, -100.0)]),
        ]),
    },
    Take {
        name: "warp",
        description: "Warp spreads and squeezes the partials, then Shift moves them all by 150 Hz",
        score: Score::Lanes(&[
            ("Warp", &[(0.05, 1.0), (0.3, 1.15), (0.55, 0.88), (0.7, 1.0)]),
            ("Shift", &[(0.7, 0.0), (0.85, 150.0)]),
        ]),
    },
    Take {
        name: "whisper",
        description: "Partials fades out, and Noise comes up by 9 dB",
        score: Score::Lanes(&[("Partials", &[(0.15, 0.0), (0.55, -80.0)]), ("Noise", &[(0.15, 0.0), (0.55, 9.0)])]),
    },
    Take {
        name: "freeze",
        description: "the longest note slows to a quarter of its speed, then freezes, and its vibrato goes on",
        score: Score::Finale,
    },
];

/// The distance between points of automation. Much further apart, a glide would be heard as steps.
const AUTOMATION_STEP_SECONDS: f32 = 0.002;

impl Take {
    /// Plays a sound through a new instance of the plugin in `bundle`.
    pub fn bounce(&self, bundle: &Path, sound: &Sound, sample_rate_hz: u32) -> Result<Sound> {
        let mut host = Host::load(bundle)?;
        host.activate(sample_rate_hz, sound.len())?;
        match self.score {
            Score::Lanes(lanes) => {
                let automation = automation(lanes, &mut host, sound[0].len(), sample_rate_hz)?;
                host.bounce(sound, &automation)
            }
            Score::Finale => finale::bounce(&mut host, sound, sample_rate_hz),
        }
    }
}

fn automation(lanes: &[Lane], host: &mut Host, length_samples: usize, sample_rate_hz: u32) -> Result<Vec<Change>> {
    let step_samples = (AUTOMATION_STEP_SECONDS * sample_rate_hz as f32).ceil() as usize;
    let mut changes = Vec::new();
    for (name, points) in lanes {
        let mut held = None;
        for sample in (0..length_samples).step_by(step_samples) {
            let value = value_at(points, sample as f32 / length_samples as f32);
            if held.replace(value) != Some(value) {
                changes.push(host.change(sample, name, &value.to_string())?);
            }
        }
    }
    Ok(changes)
}

/// A lane's value at a share of the sound's length. It is level before its first point and after its last.
fn value_at(points: &[(f32, f32)], share: f32) -> f32 {
    let next = points.partition_point(|point| point.0 <= share);
    let (from, to) = (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
    if from.0 == to.0 { from.1 } else { from.1 + (to.1 - from.1) * (share - from.0) / (to.0 - from.0) }
}

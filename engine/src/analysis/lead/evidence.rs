//! What one frame's spectrum has to say against the pitch's being a lead's.

use crate::analysis::rest::notes::Note;
use crate::dsp::math::TINY;
use crate::model::{MEASURED_RANKS, MeasuredFrame, Peak, Stiffness};

/// The pitches that are compared with the long window.
pub const PITCH_HOPS: usize = 12;

/// A partial must have held for this long to count, or a glide's smear would. Without a pitch it must have held for
/// longer than the window takes to pass from a vowel's edge to its middle.
const STEADY_S: f32 = 0.03;
const STEADY_UNPITCHED_S: f32 = 0.07;
/// What a partial weighs that has held only briefly. It may be reverb, or only the smear of the lead's own glide.
const BRIEF_WEIGHT: f32 = 0.1;
/// Up to this frequency, the power of a mix falls by about 3 dB an octave.
const SALIENT_HZ: f32 = 1000.0;
/// How far a harmonic may be out of tune: relatively, and in bins.
const SLACK: (f32, f32) = (0.006, 0.2);
/// The same in bins while the window holds an attack, and a note fills only a part of it.
const ATTACK_SLACK: f32 = 0.6;
/// A string as stiff as this has its twentieth partial ten cents sharp, and too few near their harmonics to be a lead.
const STIFFNESS: f32 = 3e-5;
/// Partials closer than this many bins are not resolved well enough to be moved one by one.
const RESOLVED_BINS: f32 = 5.0;
/// Pitch is measured below this frequency, so it speaks for the sound only if this share of the power lies there.
const PITCH_BAND: (f32, f32) = (2500.0, 0.2);
/// What a sound with no steady partial weighs, against one that has nothing else.
const UNSTEADY_WEIGHT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// The share of the power in steady partials that are no harmonics of the pitch.
    pub foreign_share: f32,
    /// The same, counting mostly those that have held for too long to be the lead's own changes.
    pub lasting_share: f32,
    /// Whether the pitch is only the root of a chord.
    pub is_chord: bool,
    pub is_stiff_string: bool,
    /// Whether there is a low sound without pitch, as no consonant is.
    pub is_drumming: bool,
    /// Whether most of the sound lies above the band in which pitch is measured.
    pub is_pitch_unheard: bool,
    /// Of the lead and the rest together; and how much all this counts.
    pub power: f32,
    pub weight: f32,
}

impl Evidence {
    /// `pitches_hz` are those of the hops around the frame, newest first, and `note` leads in its rest.
    pub fn gather(frame: &MeasuredFrame, note: Option<Note>, pitches_hz: &[Option<f32>]) -> Self {
        let (spectrum, lead_power) = (&frame.rest.spectrum, frame.lead.sound.amplitude.powi(2));
        let (total, pitch_hz) = (spectrum.power() + lead_power + TINY, frame.pitch_hz());
        let range = pitch_range(pitches_hz);
        let slack_hz = spectrum.bin_hz * if frame.rest.onset.is_some() { ATTACK_SLACK } else { SLACK.1 };
        let is_harmonic = |peak: &Peak| {
            range.is_some_and(|(low, high)| {
                // A pitch that moves has been further within the window than within these few hops.
                let slack = peak.frequency_hz * (SLACK.0 + high / low - 1.0) + slack_hz;
                ((peak.frequency_hz - slack) / high).ceil().max(1.0) * low <= peak.frequency_hz + slack
            })
        };
        let steady_s = if pitch_hz.is_some() { STEADY_S } else { STEADY_UNPITCHED_S };
        let (mut steady, mut foreign, mut in_band) = (lead_power, [0.0; 2], lead_power);
        let mut lasting = 0.0;
        let harmonics = frame.lead.harmonics.partials().take(MEASURED_RANKS);
        let mut heard =
            harmonics.map(|partial| partial.phasor.power() * salience(partial.frequency_hz)).sum::<f32>() + TINY;
        for peak in &spectrum.peaks {
            heard += peak.power * salience(peak.frequency_hz);
            in_band += if peak.frequency_hz < PITCH_BAND.0 { peak.power } else { 0.0 };
            if peak.held_s > steady_s && peak.frequency_hz > RESOLVED_BINS * spectrum.bin_hz {
                steady += peak.power * peak.tonality;
                let power = if is_harmonic(peak) { 0.0 } else { peak.power * peak.tonality };
                lasting += if peak.held_s > STEADY_UNPITCHED_S { power } else { BRIEF_WEIGHT * power };
                foreign = [foreign[0] + power, foreign[1] + power * salience(peak.frequency_hz)];
            }
        }
        let is_chord = pitch_hz.is_some_and(|hz| has_gaps(frame, hz, total));
        let is_resolved = |hz: f32| hz > RESOLVED_BINS * spectrum.bin_hz;
        let is_stiff = |note: Note| note.stiffness > STIFFNESS && note.share > 0.65 && is_resolved(note.frequency_hz);
        let is_lead_stiff =
            |stiffness: Stiffness| stiffness.coefficient > STIFFNESS && pitch_hz.is_some_and(is_resolved);
        Self {
            foreign_share: (foreign[0] / total).max(foreign[1] / heard) / frame.lead.left_share(),
            lasting_share: lasting / total / frame.lead.left_share(),
            is_chord,
            is_stiff_string: (note.is_some_and(is_stiff) && lead_power < 0.5 * total)
                || frame.lead.extraction.stiffness.is_some_and(is_lead_stiff),
            is_drumming: range.is_none() && in_band > 0.8 * total,
            is_pitch_unheard: in_band + TINY < PITCH_BAND.1 * total,
            power: total,
            weight: steady + UNSTEADY_WEIGHT * total,
        }
    }
}

/// A weight for power, so that each octave of a mix counts about alike. By power alone, its bass is most of it.
fn salience(hz: f32) -> f32 {
    hz.min(SALIENT_HZ)
}

/// The lowest and highest pitch of the latest note.
fn pitch_range(pitches_hz: &[Option<f32>]) -> Option<(f32, f32)> {
    let latest = *pitches_hz.iter().flatten().next()?;
    let same_note = pitches_hz.iter().flatten().filter(|&&hz| (hz / latest - 1.0).abs() < 0.1);
    Some(same_note.fold((latest, latest), |(low, high), &hz| (low.min(hz), high.max(hz))))
}

/// The notes of a consonant chord are all harmonics of a root below them, but they leave out the root and its prime
/// ranks. A voice whose fundamental is filtered away has all the others.
fn has_gaps(frame: &MeasuredFrame, pitch_hz: f32, total: f32) -> bool {
    let mut ranks = [0.0; 21];
    ranks[1..].iter_mut().zip(&frame.lead.harmonics.shape).for_each(|(power, harmonic)| *power = harmonic.power());
    for peak in &frame.rest.spectrum.peaks {
        if let Some(power) = ranks.get_mut((peak.frequency_hz / pitch_hz + 0.5) as usize) {
            *power += peak.power;
        }
    }
    let is_gap = |rank: &&usize| ranks[**rank] < 0.03 * ranks[**rank - 1].sqrt() * ranks[**rank + 1].sqrt();
    let gaps = [5, 7, 11, 13, 17, 19].iter().filter(is_gap).count();
    let neighbours: f32 = ranks[1..].windows(2).map(|pair| pair[0].sqrt() * pair[1].sqrt()).sum();
    // From the eighth on, harmonics lie so close that no formant raises one alone.
    let has_stray = ranks[7..].windows(3).any(|near| near[1] > 0.05 * total && near[0] + near[2] < 0.03 * near[1]);
    ranks[1] < 0.003 * total && (gaps >= 2 || has_stray || neighbours < 0.01 * total)
}

//! From A, F, C and W to partials: a new set at the new `F`, with levels from the color and phases from the waveform's
//! shape, so that a transposed voice keeps its pulse.

use super::bank::MAX_PARTIALS;
use crate::clock::Clock;
use crate::dsp::math::{TINY, angle, ease, turn, wrap};
use crate::dsp::{Complex32, Phasor};
use crate::model::{EASE_HZ, Part, Partial, Voice};

/// How much of a harmonic that falls between two new partials goes to them all the same. Without it a pure tone could
/// vanish into the gap; with more, formants would blur.
const SPILL: f32 = 0.1;
/// A spill with this share of the sound's power is played even where the harmonics are pruned.
const LOUD_SPILL: f32 = 1e-6;
/// Where neighbouring harmonics cancel, their phase means nothing, and is amplified by no more than this.
const MOST_BOOST: f32 = 4.0;
/// Odd Even makes up for no more than this loss of power: what is left of a pure tone is only noise.
const LEAST_PARITY: f32 = 0.003;
/// A leap from a note this old is part of a phrase, and not the search for a new note's pitch.
const LEGATO_S: f32 = 0.05;
/// A smaller difference of phase is rounding. Following it would keep the output from ever equalling the input.
pub const ROUNDING_TURNS: f32 = 1e-3;

pub struct Singer {
    hop_s: f32,
    /// How far the new pulse is ahead of the measured one, in turns.
    lead: f32,
    /// How far each partial has turned from its harmonic.
    drifts: Vec<f32>,
    /// The ratio of the new `F` to the measured, a hop ago.
    ratio: f32,
    /// The measured `F` a hop ago, and how long its note had lasted.
    heard_hz: f32,
    sung_s: f32,
    pub partials: Vec<Partial>,
    /// What the filters did to the partials' power, before it was made up for.
    pub shading: f32,
    /// From `C` to amplitude.
    pub scale: f32,
}

impl Singer {
    pub fn new(clock: Clock) -> Self {
        let (drifts, partials) = (vec![0.0; MAX_PARTIALS], Vec::with_capacity(MAX_PARTIALS));
        Self {
            hop_s: clock.hop_s(),
            lead: 0.0,
            drifts,
            ratio: 1.0,
            heard_hz: 1.0,
            sung_s: 0.0,
            partials,
            shading: 1.0,
            scale: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.sung_s = 0.0;
    }

    /// Works out the partials of the next frame for one part.
    pub fn sing(&mut self, voice: &Voice, part: Part) {
        let Voice { sound, harmonics } = voice;
        self.partials.clear();
        self.shading = 1.0;
        if !harmonics.is_pitched() {
            self.sung_s = 0.0;
            return;
        }
        self.advance(voice, part);
        (self.heard_hz, self.sung_s) = (harmonics.frequency_hz, (self.sung_s + self.hop_s).min(1.0));
        let (color, ease_turns) = (&sound.color, EASE_HZ * self.hop_s);
        let fundamental_hz = sound.frequency_hz * part.ratio;
        let place = |rank: usize| sound.warping.at(rank, fundamental_hz);
        let (step, mut carrier) = (turn(wrap(harmonics.phase + self.lead)), Complex32::ONE);
        let (mut below, mut hz) = (0.0, place(1));
        let [mut plain, mut shaded, mut played] = [TINY; 3];
        for (rank, drift) in (1..).zip(&mut self.drifts) {
            let (multiple, next_hz) = (color.multiple(hz / part.slide), place(rank + 1));
            if below > harmonics.shape.len() as f32 {
                break;
            }
            let off_hz = hz - rank as f32 * fundamental_hz;
            *drift = if off_hz == 0.0 { ease(*drift, ease_turns) } else { wrap(*drift + off_hz * self.hop_s) };
            carrier *= step;
            let above = color.multiple(next_hz / part.slide);
            let spill = spill(&harmonics.shape, below, multiple, above);
            let (audibility, spilt) = (harmonics.audibility_at(multiple), spill.power());
            let audibility = if spilt > LOUD_SPILL * sound.amplitude.powi(2) { 1.0 } else { audibility };
            if audibility == 0.0 {
                self.partials.push(Partial { frequency_hz: hz, phasor: Phasor::ZERO });
                (below, hz) = (multiple.max(0.0), next_hz);
                continue;
            }
            let (envelope, spilt) = (color.envelope(multiple), spilt.sqrt());
            let level = if hz > 0.0 { envelope.max(spilt) } else { 0.0 };
            let shape =
                interpolate(&harmonics.shape, multiple) + spill * ((spilt - envelope).max(0.0) / (spilt + TINY));
            let shape = shape * (audibility * level / (shape.power().sqrt().max(level / MOST_BOOST) + TINY));
            let (shade, parity) = (color.shade(hz), color.parity[rank % 2]);
            let rotation = if *drift == 0.0 { carrier } else { carrier * turn(*drift) };
            self.partials.push(Partial { frequency_hz: hz, phasor: shape * (rotation * (shade * parity)) });

            let power = shape.power();
            plain += power;
            shaded += power * shade * shade;
            played += power * (shade * parity).powi(2);
            (below, hz) = (multiple.max(0.0), next_hz);
        }
        self.shading = shaded / plain;
        let scale = part.gain * sound.amplitude / played.max(LEAST_PARITY * shaded).sqrt();
        self.partials.iter_mut().for_each(|partial| partial.phasor = partial.phasor * scale);
        self.scale = scale;
    }

    /// Turns a partial half of the way to the phase of `wanted`, from the next frame on.
    pub fn lean(&mut self, index: usize, wanted: Phasor) {
        if let Some(partial) = self.partials.get(index).filter(|partial| partial.phasor.power() > 0.0) {
            let miss = angle(wanted.against(partial.phasor));
            if miss.abs() > ROUNDING_TURNS {
                self.drifts[index] = wrap(self.drifts[index] + 0.5 * miss);
            }
        }
    }

    fn advance(&mut self, Voice { sound, harmonics }: &Voice, part: Part) {
        let (ratio, slide) = (sound.frequency_hz * part.ratio / harmonics.frequency_hz, sound.color.slide * part.slide);
        if !harmonics.continues || self.sung_s == 0.0 {
            let (is_legato, leap) = (self.sung_s > LEGATO_S, harmonics.frequency_hz / self.heard_hz);
            (self.ratio, self.sung_s) = (ratio, 0.0);
            self.drifts.fill(0.0);
            if is_legato {
                // The same lead in seconds leaves the partials that both pitches share in phase.
                self.lead = wrap((self.lead + (ratio - 1.0) * self.heard_hz * self.hop_s) * leap);
                return;
            }
            // The new sound starts where the old one did, so an attack keeps its time and its shape.
            self.lead = 0.0;
        }
        // Steering turns the shape's harmonic `m` back by `m` times as much, and partial `p` reads `m = p·ratio/slide`.
        let gained =
            (0.5 * (self.ratio + ratio) - 1.0) * harmonics.periods + (ratio / slide - 1.0) * harmonics.steering;
        let is_moved = ratio != 1.0 || slide != 1.0;
        self.lead = if is_moved { wrap(self.lead + gained) } else { ease(self.lead, EASE_HZ * self.hop_s) };
        self.ratio = ratio;
    }
}

/// The shape between two harmonics.
#[inline]
fn interpolate(shape: &[Phasor], multiple: f32) -> Phasor {
    let place = (multiple - 1.0).max(0.0);
    let (index, at) = (place as usize, |index: usize| shape.get(index).copied().unwrap_or_default());
    at(index) * (1.0 - (place - index as f32)) + at(index + 1) * (place - index as f32)
}

/// What a partial at `multiple` takes from the harmonics that interpolation passes over, as far as its neighbours.
#[inline]
fn spill(shape: &[Phasor], below: f32, multiple: f32, above: f32) -> Phasor {
    let mut sum = Phasor::ZERO;
    if multiple - below > 1.001 || above - multiple > 1.001 {
        for (index, harmonic) in shape.iter().enumerate().take(above as usize).skip(below as usize) {
            let offset = (index + 1) as f32 - multiple;
            let reach = if offset < 0.0 { multiple - below } else { above - multiple };
            sum += *harmonic * ((1.0 - offset.abs() / reach.max(1.0)) - (1.0 - offset.abs()).max(0.0)).max(0.0);
        }
    }
    sum * SPILL
}

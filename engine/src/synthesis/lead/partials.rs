//! From A, F, C and W to partials: a new set at the new `F`, with levels from the color and phases from the waveform's
//! shape, so that a transposed voice keeps its pulse.

use crate::dsp::Clock;
use crate::dsp::Phasor;
use crate::dsp::bank::MAX_PARTIALS;
use crate::dsp::math::{TINY, angle, multiples_of_turn, toward_zero, turn, wrap};
use crate::dsp::vectorized;
use crate::model::{Harmonics, Lead, MEASURED_RANKS, PHASE_RETURN_HZ, Part, Partial, Sound};
use crate::synthesis::phase_lock::ROUNDING_TURNS;

/// How much of a harmonic that falls between two new partials goes to them all the same. Without it a pure tone could
/// vanish into the gap; with more, formants would blur.
const SPILL: f32 = 0.1;
/// A spill with this share of the sound's power is played even where the harmonics are pruned.
const LOUD_SPILL: f32 = 1e-6;
/// Where neighbouring harmonics cancel, their phase means nothing, and is amplified by no more than this.
const MOST_BOOST: f32 = 4.0;
/// The most that the formants raise a harmonic of a pattern, 24 dB: beyond the top of a sound there is only hiss to raise.
const MOST_BODY: f32 = 16.0;
/// Odd Even makes up for no more than this loss of power: what is left of a pure tone is only noise.
const LEAST_PARITY: f32 = 0.003;
/// A moved partial returns to the pulse's phase by a detuning of no more than this ratio, a sixth of a cent.
const UNHEARD: f32 = 1e-4;
/// A leap from a note this old is part of a phrase, and not the search for a new note's pitch.
const LEGATO_S: f32 = 0.05;

/// Where in its period the lead is played.
#[derive(Clone, Copy)]
pub struct Pulse {
    pub phase: f32,
    /// Whether the partials are those of the hop before.
    pub continues: bool,
    /// Whether the frame lies one hop after that one.
    pub is_even: bool,
}

pub struct PartialMaker {
    hop_s: f32,
    /// How far the new pulse is ahead of the measured one, in turns.
    gained: f32,
    /// How far each partial has turned from its harmonic.
    drifts: Vec<f32>,
    /// The ratio of the new `F` to the measured, a hop ago.
    ratio: f32,
    /// The measured `F` a hop ago, and how long its note had lasted.
    heard_hz: f32,
    sung_s: f32,
    pub partials: Vec<Partial>,
    before: Vec<Partial>,
    /// What the filters did to the partials' power, before it was made up for.
    pub shading: f32,
    /// From `C` to amplitude.
    pub scale: f32,
}

impl PartialMaker {
    pub fn new(clock: Clock) -> Self {
        let (drifts, partials) = (vec![0.0; MAX_PARTIALS], Vec::with_capacity(MAX_PARTIALS));
        Self {
            hop_s: clock.hop_s(),
            gained: 0.0,
            before: Vec::with_capacity(MAX_PARTIALS),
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

    /// Leaves no partials, and the next are a new note's.
    pub fn pause(&mut self) {
        self.partials.clear();
        (self.sung_s, self.shading) = (0.0, 1.0);
    }

    /// Works out the partials of the next frame for one part.
    pub fn make(&mut self, lead: &Lead, sound: &Sound, pulse: Pulse, part: Part) {
        vectorized(
            #[inline(always)]
            || self.fill(lead, sound, pulse, part),
        );
    }

    #[inline(always)]
    fn fill(&mut self, lead: &Lead, sound: &Sound, pulse: Pulse, part: Part) {
        let harmonics = &lead.harmonics;
        std::mem::swap(&mut self.partials, &mut self.before);
        self.partials.clear();
        if !harmonics.is_pitched() {
            return self.pause();
        }
        let continues = pulse.continues && self.sung_s > 0.0;
        self.advance(lead, sound, Pulse { continues, ..pulse }, part);
        (self.heard_hz, self.sung_s) = (harmonics.frequency_hz, (self.sung_s + self.hop_s).min(1.0));
        let color = &sound.color;
        let is_moved = self.ratio != 1.0 || color.slide * part.slide != 1.0 || !sound.warping.is_as_measured();
        let fundamental_hz = sound.frequency_hz * part.ratio;
        let place = |rank: usize| sound.warping.at(rank, fundamental_hz);
        let carriers = multiples_of_turn(wrap(pulse.phase + self.gained));
        // The color is known where the partials were measured.
        let own =
            |rank: usize| 1.0 + sound.warping.inharmonicity * sound.warping.deviations[rank.min(MEASURED_RANKS) - 1];
        let is_stiff = lead.extraction.stiffness.is_some();
        let pattern_slide = pattern_slide(lead, self.ratio, color.slide * part.slide);
        let multiple_of = |rank: usize, hz: f32| {
            let multiple = color.multiple(hz / (part.slide * pattern_slide * if is_stiff { own(rank) } else { 1.0 }));
            // A rounding error would mix a little of the next harmonic into one that has not moved.
            if (multiple - rank as f32).abs() < 1e-6 * multiple { rank as f32 } else { multiple }
        };
        let (mut below, mut hz) = (0.0, place(1));
        let mut multiple = multiple_of(1, hz);
        let [mut plain, mut shaded, mut played] = [TINY; 3];
        for ((rank, drift), carrier) in (1..).zip(&mut self.drifts).zip(carriers) {
            let next_hz = place(rank + 1);
            if below >= harmonics.shape.len() as f32 {
                break;
            }
            let off_hz =
                hz - if is_stiff { lead.sound.warping.at(rank, fundamental_hz) } else { rank as f32 * fundamental_hz };
            let return_turns = self.hop_s
                * if is_moved || !pulse.is_even { PHASE_RETURN_HZ.min(UNHEARD * hz.abs()) } else { PHASE_RETURN_HZ };
            *drift = if off_hz == 0.0 { toward_zero(*drift, return_turns) } else { wrap(*drift + off_hz * self.hop_s) };
            let above = multiple_of(rank + 1, next_hz);
            let spill = spill(&harmonics.shape, below, multiple, above);
            let (audibility, spilt) = (harmonics.audibility_at(multiple), spill.power());
            let audibility = if spilt > LOUD_SPILL * sound.amplitude.powi(2) { 1.0 } else { audibility };
            if audibility == 0.0 {
                self.partials.push(Partial { frequency_hz: hz, phasor: Phasor::ZERO });
                (below, multiple, hz) = (multiple.max(0.0), above, next_hz);
                continue;
            }
            let (envelope, spilt) = (color.envelope(multiple), spilt.sqrt());
            let level = if hz > 0.0 { envelope.max(spilt) } else { 0.0 };
            let shape =
                interpolate(&harmonics.shape, multiple) + spill * ((spilt - envelope).max(0.0) / (spilt + TINY));
            let body = if pattern_slide == 1.0 {
                1.0
            } else {
                lead.envelope.gain(multiple, multiple * pattern_slide).min(MOST_BODY)
            };
            let shape = shape * (body * audibility * level / (shape.power().sqrt().max(level / MOST_BOOST) + TINY));
            let (shade, parity) = (color.shade(hz), color.parity[rank % 2]);
            let rotation = if *drift == 0.0 { carrier } else { carrier * turn(*drift) };
            self.partials.push(Partial { frequency_hz: hz, phasor: shape * (rotation * (shade * parity)) });

            let power = shape.power();
            plain += power;
            shaded += power * shade * shade;
            played += power * (shade * parity).powi(2);
            (below, multiple, hz) = (multiple.max(0.0), above, next_hz);
        }
        self.shading = shaded / plain;
        let scale = part.gain * sound.amplitude / played.max(LEAST_PARITY * shaded).sqrt();
        self.partials.iter_mut().for_each(|partial| partial.phasor = partial.phasor * scale);
        self.scale = scale;
        if is_stiff && continues && (is_moved || !pulse.is_even) {
            self.run_free();
        }
    }

    /// Turns each partial to the phase of its harmonic, rotated by what `rotation_at` gives for that frequency.
    pub fn align(&mut self, harmonics: &Harmonics, rotation_at: impl Fn(f32) -> Option<f32>) {
        for ((partial, drift), heard) in self.partials.iter_mut().zip(&mut self.drifts).zip(harmonics.partials()) {
            if let Some(rotation) = rotation_at(heard.frequency_hz) {
                turn_to(heard.phasor * turn(rotation), partial, drift);
            }
        }
        // The first partial's turn moves the whole pulse, so that no return of a drift detunes it.
        let first = self.drifts[0];
        self.gained = wrap(self.gained + first);
        let drifts = self.drifts.iter_mut().take(self.partials.len());
        drifts.zip(1_i32..).for_each(|(drift, rank)| *drift = wrap(*drift - rank as f32 * first));
    }

    /// A string's partials have no pulse in common, and its shape turns by itself. So each goes on from its own last
    /// phase, at exactly the frequency that `W` gives it.
    fn run_free(&mut self) {
        for ((partial, drift), before) in self.partials.iter_mut().zip(&mut self.drifts).zip(&self.before) {
            turn_to(
                before.phasor * turn(0.5 * (before.frequency_hz + partial.frequency_hz) * self.hop_s),
                partial,
                drift,
            );
        }
    }

    fn advance(&mut self, lead: &Lead, sound: &Sound, pulse: Pulse, part: Part) {
        let Lead { harmonics, sound: measured, .. } = lead;
        let (ratio, slide) = (sound.frequency_hz * part.ratio / measured.frequency_hz, sound.color.slide * part.slide);
        let slide = slide * pattern_slide(lead, ratio, slide);
        if !pulse.continues {
            let (is_legato, leap) = (self.sung_s > LEGATO_S, harmonics.frequency_hz / self.heard_hz);
            (self.ratio, self.sung_s) = (ratio, 0.0);
            self.drifts.fill(0.0);
            if is_legato {
                // The same advance in seconds leaves the partials that both pitches share in phase.
                self.gained = wrap((self.gained + (ratio - 1.0) * self.heard_hz * self.hop_s) * leap);
                return;
            }
            // The new sound starts where the old one did, so an attack keeps its time and its shape.
            self.gained = 0.0;
        }
        // Steering turns the shape's harmonic `m` back by `m` times as much, and partial `p` reads `m = p·ratio/slide`.
        let gained =
            (0.5 * (self.ratio + ratio) - 1.0) * harmonics.periods + (ratio / slide - 1.0) * harmonics.steering;
        let is_moved = ratio != 1.0 || slide != 1.0 || !pulse.is_even;
        self.gained =
            if is_moved { wrap(self.gained + gained) } else { toward_zero(self.gained, PHASE_RETURN_HZ * self.hop_s) };
        self.ratio = ratio;
    }
}

/// How many times higher than the formants the color's detail is played, when the pitch moves by `ratio` and they by `slide`.
fn pattern_slide(lead: &Lead, ratio: f32, slide: f32) -> f32 {
    if lead.extraction.pattern > 0.0 { libm::powf(ratio / slide, lead.extraction.pattern) } else { 1.0 }
}

/// Gives a partial the phase of `wanted`, and keeps the turn in its drift.
fn turn_to(wanted: Phasor, partial: &mut Partial, drift: &mut f32) {
    let miss = angle(wanted.against(partial.phasor));
    if miss.abs() > ROUNDING_TURNS {
        (partial.phasor, *drift) = (partial.phasor * turn(miss), wrap(*drift + miss));
    }
}

/// The shape between two harmonics.
#[inline(always)]
fn interpolate(shape: &[Phasor], multiple: f32) -> Phasor {
    let place = (multiple - 1.0).max(0.0);
    let (index, at) = (place as usize, |index: usize| shape.get(index).copied().unwrap_or_default());
    at(index) * (1.0 - (place - index as f32)) + at(index + 1) * (place - index as f32)
}

/// What a partial at `multiple` takes from the harmonics that interpolation passes over, as far as its neighbours.
#[inline(always)]
fn spill(shape: &[Phasor], below: f32, multiple: f32, above: f32) -> Phasor {
    let mut sum = Phasor::ZERO;
    if multiple - below > 1.001 || above - multiple > 1.001 {
        let (first, slopes) = (below as i32, [multiple - below, above - multiple].map(|reach| 1.0 / reach.max(1.0)));
        let passed = shape.get(first as usize..shape.len().min(above.max(0.0) as i32 as usize)).unwrap_or_default();
        for (harmonic, rank) in passed.iter().zip(first + 1..) {
            let offset = rank as f32 - multiple;
            sum += *harmonic
                * ((1.0 - offset.abs() * slopes[usize::from(offset >= 0.0)]) - (1.0 - offset.abs()).max(0.0)).max(0.0);
        }
    }
    sum * SPILL
}

//! Measures instants of the past again, and joins them into a sound that goes on from the last frame played.

use super::Analysis;
use super::ensemble::EnsembleListener;
use super::period::PeriodMeter;
use crate::clock::{Clock, Schedule};
use crate::dsp::math::{TINY, ease, lerp, wrap};
use crate::dsp::{Fourier, Phasor, Scatter, Tape};
use crate::model::{EASE_HZ, Frame, Harmonics, Head, Onset, Peak, Player, Reading};

/// Below this speed, the noise in an ensemble is made afresh. Above it, its whistles are too short to hear, and keeping
/// its detail is worth more.
const RENEWING_SPEED: f32 = 0.6;
/// A peak is spared if it has held for this long, or stands this far above the floor: further than noise ever does,
/// since a mistake would be held as a whistle.
const SURE_HELD_S: f32 = 0.1;
const SURE_PROMINENCE: f32 = 22.0;
/// Where the two heads cancel, their phase means nothing, and is amplified by no more than this.
const MOST_BOOST: f32 = 3.0;

pub struct Recall {
    clock: Clock,
    schedule: Schedule,
    meter: PeriodMeter,
    listener: EnsembleListener,
    fourier: Fourier,
    scatter: Scatter,
    /// The harmonics last played, with their note and position.
    before: Harmonics,
    note: u32,
    position: i64,
    other: Harmonics,
    /// How far the phase played is ahead of the one measured.
    lead: f32,
    /// Whether the last spectrum was recalled.
    is_spectrum_away: bool,
}

impl Recall {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let fourier = Fourier::new(schedule.ensemble, clock.hop_samples, channels);
        Self {
            clock,
            schedule,
            meter: PeriodMeter::new(clock, schedule.lookahead),
            listener: EnsembleListener::new(clock, schedule.ensemble, channels),
            scatter: Scatter::new(&fourier, schedule.ensemble.step * clock.hop_samples),
            fourier,
            before: Harmonics::default(),
            note: 0,
            position: 0,
            other: Harmonics::default(),
            lead: 0.0,
            is_spectrum_away: false,
        }
    }

    pub fn reset(&mut self) {
        self.listener.reset();
        self.scatter.reset();
        self.before.clear();
        (self.position, self.lead, self.is_spectrum_away) = (i64::MIN / 2, 0.0, false);
    }

    /// Lets the live frame, of the given note, go on from the last one played.
    pub fn pass(&mut self, frame: &mut Frame, note: u32, tape: &Tape, analysis: &Analysis) {
        let harmonics = &mut frame.voice.harmonics;
        if frame.has_jumped || !harmonics.continues {
            self.lead = 0.0;
        }
        if frame.has_jumped && harmonics.is_pitched() {
            (harmonics.continues, harmonics.periods, harmonics.steering) = (false, 0.0, 0.0);
        }
        self.lead = ease(self.lead, EASE_HZ * self.clock.hop_s());
        harmonics.phase = wrap(harmonics.phase + self.lead);
        self.before.copy_from(harmonics);
        (self.note, self.position) = (note, frame.position);
        if frame.ensemble.is_new {
            frame.ensemble.is_in_step = !std::mem::take(&mut self.is_spectrum_away);
            if !frame.ensemble.is_in_step {
                let step = self.clock.samples(self.schedule.ensemble.step);
                self.fourier.analyse(tape, frame.position - step, &mut frame.ensemble.prelude);
            }
            self.listener.copy_from(&analysis.ensemble);
        }
    }

    /// Fills a frame from a reading. `is_due` says that the long window moves on in this hop.
    pub fn read(&mut self, reading: &Reading, tape: &Tape, is_due: bool, frame: &mut Frame) {
        let position = reading.main.position;
        let travelled = position - std::mem::replace(&mut self.position, position);
        (frame.position, frame.pitch, frame.onset) = (position, reading.main.pitch, reading.onsets[0]);
        (frame.player, frame.is_contested) = (reading.player, reading.is_contested);
        frame.is_in_step = reading.other.is_none() && (travelled - self.clock.samples(1)).abs() <= 1;
        self.read_voice(reading, tape, frame.is_in_step, &mut frame.voice.harmonics);
        frame.voice.describe();

        frame.ensemble.is_new = is_due && frame.needs(Player::Peaks);
        self.is_spectrum_away |= is_due;
        if frame.ensemble.is_new {
            self.read_ensemble(reading, tape, frame);
        }
    }

    fn read_voice(&mut self, reading: &Reading, tape: &Tape, is_in_step: bool, now: &mut Harmonics) {
        measure(&mut self.meter, tape, reading.main, reading.onsets[1], now);
        if let Some((other, share)) = reading.other {
            measure(&mut self.meter, tape, other, None, &mut self.other);
            blend(now, &self.other, share);
        }
        let measured_phase = now.phase;
        now.continues = now.is_pitched() && self.before.is_pitched() && reading.note == self.note;
        if now.continues {
            now.periods = 0.5 * (self.before.frequency_hz + now.frequency_hz) * self.clock.hop_s();
            // Whatever the shape has slid, the phase takes back, so the partials have the pitch and nothing more.
            now.steering = -now.slide_from(&self.before.shape);
            now.phase = wrap(self.before.phase + now.periods + now.steering);
            if is_in_step {
                now.phase = wrap(measured_phase + ease(self.lead, EASE_HZ * self.clock.hop_s()));
            }
        }
        (self.lead, self.note) = (wrap(now.phase - measured_phase), reading.note);
        self.before.copy_from(now);
    }

    fn read_ensemble(&mut self, reading: &Reading, tape: &Tape, frame: &mut Frame) {
        let (ensemble, framing) = (&mut frame.ensemble, self.schedule.ensemble);
        self.listener.listen(tape, frame.position, frame.pitch.map(|pitch| pitch.frequency_hz), ensemble);
        ensemble.level *= reading.gain;
        ensemble.sound.amplitude = ensemble.level;
        let window_start = frame.position - self.clock.samples(framing.read.0);
        ensemble.onset = reading.onsets[1]
            .or(reading.onsets[0])
            .filter(|onset| onset.position > window_start && reading.speed >= 0.0);

        let spectrum = &mut ensemble.spectrum;
        let is_reversed = reading.speed < 0.0 && framing.read.0 == framing.read.1;
        ensemble.is_in_step &= !is_reversed && reading.other.is_none();
        if !ensemble.is_in_step {
            let step = self.clock.samples(framing.step) * if is_reversed { -1 } else { 1 };
            self.fourier.analyse(tape, frame.position - step, &mut ensemble.prelude);
        }
        if is_reversed {
            // The conjugate is the spectrum of the window played backwards.
            spectrum
                .bins
                .iter_mut()
                .chain(&mut ensemble.prelude)
                .for_each(|bin| *bin = Phasor(bin.0.map(|value| value.conj())));
        }
        if reading.speed.abs() < RENEWING_SPEED && !ensemble.is_in_step && ensemble.onset.is_none() {
            let is_partial =
                |peak: &Peak| peak.held_s > SURE_HELD_S || spectrum.powers[peak.bin] > SURE_PROMINENCE * peak.floor;
            let noisy = spectrum.peaks.iter().filter(|peak| !is_partial(peak)).map(|peak| peak.skirt.clone());
            self.scatter.renew(&mut spectrum.bins, noisy);
        }
    }
}

fn measure(meter: &mut PeriodMeter, tape: &Tape, head: Head, attack: Option<Onset>, harmonics: &mut Harmonics) {
    harmonics.clear();
    if let (Some(pitch), Some(phase)) = (head.pitch, head.phase) {
        meter.measure(tape, head.position, pitch, attack, &mut harmonics.shape);
        harmonics.frequency_hz = pitch.frequency_hz;
        harmonics.shift_phase(wrap(phase));
    }
}

/// Moves the pitch, and each harmonic's level and phase, a share of the way to another's.
fn blend(harmonics: &mut Harmonics, other: &Harmonics, share: f32) {
    if !other.is_pitched() {
        return;
    }
    harmonics.frequency_hz *= (other.frequency_hz / harmonics.frequency_hz).powf(share);
    for (own, other) in harmonics.shape.iter_mut().zip(&other.shape) {
        let (level, sum) =
            (lerp(own.power().sqrt(), other.power().sqrt(), share), *own * (1.0 - share) + *other * share);
        *own = sum * (level / (sum.power().sqrt().max(level / MOST_BOOST) + TINY));
    }
}

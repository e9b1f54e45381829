//! One part of the sound, by both players: its partials on the bank, and its peaks.

use super::bank::OscillatorBank;
use super::ensemble::EnsemblePlayer;
use super::ghost::Ghost;
use super::singer::{ROUNDING_TURNS, Singer};
use crate::clock::{Clock, Schedule};
use crate::dsp::Overlap;
use crate::dsp::math::{angle, turn};
use crate::model::{Frame, Harmonics, Part, Peak};

/// The bank follows only partials that have held for this long. A note that it has from the start keeps its own shape.
const ESTABLISHED_S: f32 = 0.12;

pub struct Performer {
    pub singer: Singer,
    pub ensemble: EnsemblePlayer,
    bank: OscillatorBank,
    ghost: Ghost,
    /// Whether it played in the last hop.
    is_sounding: bool,
}

impl Performer {
    pub fn new(clock: Clock, schedule: &Schedule, channels: usize) -> Self {
        let (singer, ensemble) = (Singer::new(clock), EnsemblePlayer::new(clock, schedule.ensemble, channels));
        Self { singer, ensemble, bank: OscillatorBank::new(clock), ghost: Ghost::new(clock), is_sounding: false }
    }

    pub fn reset(&mut self) {
        self.is_sounding = false;
        self.ensemble.cancel();
    }

    /// Adds the hop that ends at the frame, `offset` samples into `out`.
    pub fn sing(&mut self, frame: &Frame, part: Part, out: &mut Overlap, offset: usize) {
        match (std::mem::replace(&mut self.is_sounding, part.gain > 0.0), part.gain > 0.0) {
            (false, false) => return,
            (false, true) => {
                self.singer.reset();
                self.ensemble.reset();
                self.bank.reset();
                self.ghost.reset();
            }
            (true, _) if frame.has_jumped => {
                self.ghost.take(&mut self.bank, &self.singer.partials);
                self.singer.reset();
            }
            (true, _) => {}
        }
        let room = self.ghost.play(out.from(offset));
        self.singer.sing(&frame.voice, Part { gain: part.gain * room * frame.layers.partials, ..part });
        self.bank.play(self.singer.partials.iter().copied(), frame.voice.harmonics.continues, out.from(offset));
    }

    /// Decides where the peaks go. While both players play, one takes its phases from the other, or a fade between
    /// them would dip.
    pub fn move_peaks(&mut self, frame: &Frame, part: Part, bank_leads: bool) {
        let harmonics = &frame.voice.harmonics;
        if !harmonics.is_pitched() {
            return self.ensemble.prepare(frame, part, |_| None);
        }
        let dictate = |peak: &Peak| {
            let index = bank_leads.then(|| harmonic_under(peak, harmonics))??;
            let partial = self.singer.partials.get(index).filter(|partial| partial.phasor.power() > 0.0)?;
            let rotation = angle(partial.phasor.against(harmonics.phasor(index)));
            Some(if rotation.abs() < ROUNDING_TURNS { 0.0 } else { rotation })
        };
        self.ensemble.prepare(frame, part, dictate);

        for peak in frame.ensemble.spectrum.peaks.iter().filter(|peak| !bank_leads && peak.held_s > ESTABLISHED_S) {
            if let Some(index) = harmonic_under(peak, harmonics) {
                self.singer.lean(index, harmonics.phasor(index) * turn(self.ensemble.rotation_at(peak.bin)));
            }
        }
    }
}

/// The index of the harmonic that a peak is, if it is one.
fn harmonic_under(peak: &Peak, harmonics: &Harmonics) -> Option<usize> {
    let multiple = peak.frequency_hz / harmonics.frequency_hz;
    let rank = (multiple + 0.5) as usize;
    let is_near = (multiple - rank as f32).abs() < (0.02 * multiple).min(0.2);
    (is_near && (1..=harmonics.shape.len()).contains(&rank)).then(|| rank - 1)
}

//! The stages one by one, for a driver of one's own that passes [`Frame`]s between them.

use super::frame::Frame;
use crate::analysis::{Analyzer, Options};
use crate::dsp::bank::OscillatorBank;
use crate::dsp::{Block, Clock, Tape, silent_block};
use crate::model::{Harmonics, MeasuredFrame, Onset, Partial, Schedule, Spectrum, Targets};
use crate::parameters::Source;
use crate::synthesis::{Synthesizer, Waveforms};
use crate::time::Capture;

/// The longest window, with room to spare.
const MEMORY_S: f32 = 0.3;

pub fn blank_spectrum(clock: Clock, schedule: &Schedule) -> Spectrum {
    let size = schedule.ensemble.size * clock.hop_samples;
    Spectrum::new(size / 2 + 1, clock.rate_hz / size as f32)
}

#[deprecated(note = "use `FrameReader`")]
pub struct Analysis {
    analyzer: Analyzer,
    residual: Tape,
    hop: Block,
}

impl Analysis {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let (residual, hop) =
            (Tape::new(channels, (MEMORY_S * clock.rate_hz) as usize), silent_block(clock.hop_samples));
        Self { analyzer: Analyzer::new(clock, schedule, channels), residual, hop }
    }

    pub fn blank_frame(&self) -> Frame {
        Frame::new(super::copies::blank_like(&self.analyzer.frame().rest.spectrum))
    }

    pub fn reset(&mut self) {
        self.analyzer.reset();
        self.residual.restart(i64::MIN / 2);
    }

    /// The latest attack, which may lie ahead of the frame.
    pub fn newest_onset(&self) -> Option<Onset> {
        self.analyzer.newest_onset()
    }

    /// Describes the instant that lies the lookahead before the end of `tape`, whose newest hop is `hop`.
    pub fn hear(&mut self, hop: &Block, tape: &Tape, source: Source, frame: &mut Frame) {
        let start = tape.end() - self.hop[0].len() as i64;
        if self.residual.end() != start {
            self.residual.restart(start);
        }
        self.hop
            .iter_mut()
            .zip(hop)
            .for_each(|(copy, samples)| copy.iter_mut().zip(samples).for_each(|(to, from)| *to = *from));
        self.residual.record(&self.hop);
        self.analyzer.measure(&self.hop, Options { source, prunes: false }, tape, &mut self.residual, None);
        frame.take_measured(self.analyzer.frame());
    }
}

/// Takes the harmonics, played with their true phases, from the input.
#[deprecated(note = "`FrameReader` does this itself")]
pub struct Subtractor {
    bank: OscillatorBank,
    hop: Block,
}

impl Subtractor {
    pub fn new(clock: Clock) -> Self {
        Self { bank: OscillatorBank::new(clock), hop: silent_block(clock.hop_samples) }
    }

    pub fn reset(&mut self) {
        self.bank.reset();
    }

    /// Records the residual's next hop, which ends on `harmonics`.
    pub fn subtract(&mut self, harmonics: &Harmonics, input: &Tape, residual: &mut Tape) {
        for (channel, samples) in self.hop.iter_mut().enumerate().take(input.channels()) {
            input.read(channel, residual.end(), samples);
        }
        let inverted = harmonics
            .partials()
            .zip(&harmonics.audibility)
            .map(|(partial, gain)| Partial { phasor: partial.phasor * -gain, ..partial });
        self.bank.play(inverted, harmonics.continues, self.hop.each_mut().map(|samples| &mut samples[..]));
        residual.record(&self.hop);
    }
}

#[deprecated(note = "use `Engine` or `Stretcher`")]
pub struct Synthesis {
    synthesizer: Synthesizer,
    measured: MeasuredFrame,
    targets: Targets,
}

impl Synthesis {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let measured = MeasuredFrame::new(blank_spectrum(clock, &schedule));
        Self { synthesizer: Synthesizer::new(clock, schedule, channels), measured, targets: Targets::default() }
    }

    pub fn reset(&mut self) {
        self.synthesizer.reset();
        self.measured.rest.clear();
    }

    /// [`play`](Self::play) leaves nothing for the next hop, so there is nothing to finish.
    pub fn finish(&mut self, _frame: &Frame) {}

    /// Plays a frame, and gives the hop of output that is now final.
    pub fn play(&mut self, frame: &Frame, residual: &Tape, out: &mut Block) {
        frame.give_measured(&mut self.measured);
        frame.give_targets(&mut self.targets);
        // Under a lead, the caller's residual is not the one that the spectrum is of.
        self.measured.rest.is_new &= frame.player == crate::model::Player::Peaks;
        self.measured.rest.idle_hops = 1;
        self.synthesizer.play(
            &self.measured,
            &self.targets,
            frame.has_jumped,
            Waveforms { input: None, residual },
            None,
            out,
        );
    }

    /// Visits the frequency and amplitude of each partial that the last frame was played with.
    pub fn visit_partials(&self, _frame: &Frame, visit: impl FnMut(f32, f32)) {
        self.synthesizer.visit_partials(&self.measured, &self.targets, visit);
    }

    /// The amplitude that a partial of the last frame would have been given at a frequency.
    pub fn color_at(&self, _frame: &Frame, hz: f32) -> f32 {
        self.synthesizer.color_at(&self.measured, &self.targets, hz)
    }
}

impl Capture {
    /// Keeps the frame that lies one hop after the newest.
    #[deprecated(note = "use `Engine` or `Stretcher`")]
    pub fn record(&mut self, frame: &Frame) {
        let harmonics = &frame.voice.harmonics;
        let is_new_note = harmonics.is_pitched() && !harmonics.continues;
        let pitch = frame
            .pitch
            .zip(frame.heard_hz())
            .map(|(pitch, frequency_hz)| crate::model::Pitch { frequency_hz, ..pitch });
        self.keep_moment(crate::time::Moment {
            note: self.near(self.live()).note.wrapping_add(u32::from(is_new_note)),
            player: frame.player,
            is_contested: frame.is_contested,
            onset: frame.onset,
            ..crate::time::Moment::of(pitch, harmonics, frame.level_db())
        });
    }
}

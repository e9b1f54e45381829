//! One hop's way through the stages, in one mode.

use crate::analysis::{Analysis, Recall, Sidechain};
use crate::body::Body;
use crate::clock::{Clock, Schedule};
use crate::controls::Controls;
use crate::dsp::{Block, Drift};
use crate::effects::{Effects, Morph};
use crate::model::{Cues, Frame, Player};
use crate::stopwatch::{Stage, lap};
use crate::synthesis::{Masking, Subtractor, Synthesis};
use crate::time::{Capture, Motion, Time};
use crate::{Mode, Settings, Sight};

pub struct Pipeline {
    clock: Clock,
    schedule: Schedule,
    controls: Controls,
    drift: Drift,
    analysis: Analysis,
    sidechain: Sidechain,
    masking: Masking,
    pub prunes: bool,
    subtractor: Subtractor,
    time: Time,
    recall: Recall,
    effects: Effects,
    synthesis: Synthesis,
    body: Body,
    /// The newest frame, and the one at the playhead while that is elsewhere.
    live: Frame,
    recalled: Frame,
    is_live: bool,
    played_hops: usize,
    /// After a jump, the player that had the old sound keeps it for so many hops, until that has left.
    lingering: (Player, usize),
}

impl Pipeline {
    pub fn new(clock: Clock, mode: Mode, channels: usize) -> Self {
        let schedule = Schedule::of(mode);
        let analysis = Analysis::new(clock, schedule, channels);
        Self {
            clock,
            schedule,
            controls: Controls::new(clock, schedule.lookahead),
            drift: Drift::new(clock.rate_hz, clock.hop_samples, (schedule.latency() + 1) * clock.hop_samples),
            live: analysis.blank_frame(),
            recalled: analysis.blank_frame(),
            analysis,
            sidechain: Sidechain::new(clock, schedule, channels),
            masking: Masking::default(),
            prunes: true,
            subtractor: Subtractor::new(clock),
            time: Time::new(clock, schedule, channels),
            recall: Recall::new(clock, schedule, channels),
            effects: Effects::new(clock),
            synthesis: Synthesis::new(clock, schedule, channels),
            body: Body::new(clock, schedule.settling, channels),
            is_live: true,
            played_hops: 0,
            lingering: (Player::Peaks, 0),
        }
    }

    /// Forgets all sound, and starts at these settings.
    pub fn start(&mut self, settings: &Settings, capture: &mut Capture) {
        capture.restart(0, -self.clock.samples(self.schedule.lookahead));
        self.controls.start(settings);
        self.drift.reset();
        self.analysis.reset();
        self.sidechain.sleep();
        self.subtractor.reset();
        self.time.reset();
        self.recall.reset();
        self.effects.reset();
        self.synthesis.reset();
        self.body.reset();
        (self.live.player, self.live.is_contested, self.live.ensemble.level) = (Player::Peaks, true, 0.0);
        (self.is_live, self.played_hops, self.lingering.1, self.recalled.ensemble.level) = (true, 0, 0, 0.0);
    }

    /// Takes the newest hops of input and sidechain, and gives the hop of output that starts the latency before its end.
    pub fn process(
        &mut self,
        [hop, side_hop]: [&mut Block; 2],
        settings: &Settings,
        cues: Cues,
        capture: &mut Capture,
        out: &mut Block,
    ) {
        let (&settings, cues) = self.controls.advance(settings, cues);
        self.listen(hop, &settings, capture);
        let motion = self.time.advance(&settings, cues, capture);
        self.play(motion, &settings, cues, capture, side_hop, out);
        let position = capture.input.end() - self.clock.samples(self.schedule.latency());
        self.drift.restore(position, self.passing_gain(), out);
    }

    /// The gain of what passes around the stages, below hearing and above it. It counts as noise.
    pub fn passing_gain(&self) -> f32 {
        self.frame().layers.noise * self.frame().parts_gain().min(1.0)
    }

    /// Audio to the live frame, and both to the capture.
    pub fn listen(&mut self, hop: &mut Block, settings: &Settings, capture: &mut Capture) {
        self.drift.remove(hop);
        capture.input.record(hop);
        lap(Stage::Host);
        self.analysis.hear(hop, &capture.input, settings.source(), &mut self.live);
        self.masking.apply(&mut self.live.voice.harmonics, self.prunes && Effects::keep_the_balance(settings));
        self.live.voice.describe();
        lap(Stage::Harmonics);
        self.subtractor.subtract(&self.live.voice.harmonics, &capture.input, &mut capture.residual);
        lap(Stage::Residual);
        capture.record(&self.live);
        capture.newest_onset = self.analysis.newest_onset();
    }

    /// The frame at the playhead, through the effects, to audio.
    pub fn play(
        &mut self,
        motion: Motion,
        settings: &Settings,
        cues: Cues,
        capture: &Capture,
        side_hop: &mut Block,
        out: &mut Block,
    ) {
        let is_due = self.played_hops.is_multiple_of(self.schedule.ensemble.step);
        self.played_hops += 1;
        if motion.has_jumped {
            self.lingering = (self.recalled.player, self.schedule.settling);
        }
        let last = if self.is_live { &self.live } else { &self.recalled };
        self.synthesis.finish(last);
        let reading = self.time.read(motion, settings, capture);
        let source = self.time.source(capture);
        self.is_live = reading.is_none();
        let frame = if let Some(mut reading) = reading {
            // Whoever has the live sound must be ready for a jump to it.
            reading.is_contested |= reading.player != self.live.player;
            self.recall.read(&reading, &source.input, is_due, &mut self.recalled);
            &mut self.recalled
        } else {
            self.live.has_jumped = motion.has_jumped;
            self.recall.pass(&mut self.live, capture.near(capture.live()).note, &capture.input, &self.analysis);
            &mut self.live
        };
        if let Some(hops) = self.lingering.1.checked_sub(1) {
            (frame.player, frame.is_contested, self.lingering.1) = (self.lingering.0, true, hops);
        }
        lap(Stage::Time);
        let side = if Morph::is_wanted(settings) {
            Some(self.sidechain.hear(side_hop))
        } else {
            self.sidechain.sleep();
            None
        };
        self.effects.apply(settings, cues, side, frame);
        lap(Stage::Effects);
        self.synthesis.play(frame, &source.residual, out);
        self.body.play(settings, &cues.keys, frame, out);
    }

    /// The frame that was played last.
    pub fn frame(&self) -> &Frame {
        if self.is_live { &self.live } else { &self.recalled }
    }

    pub fn sight(&self) -> Sight<'_> {
        Sight {
            live: &self.live,
            played: self.frame(),
            synthesis: &self.synthesis,
            morph: &self.effects.morph,
            body: self.body.modes(),
        }
    }

    /// How far the playhead is behind the input.
    pub fn lag_s(&self) -> f32 {
        self.time.position().map_or(0.0, |position| (self.live.position as f64 - position) as f32 / self.clock.rate_hz)
    }
}

//! The one driver: a hop's way through the stages. The plugin, a stretch and an analysis differ only in where the playhead
//! is, and in whether frames are played.
//!
//! A pipeline has two channels. With more, one that hears their mixdown is the guide, and each pair takes the same way:
//! where a stage would decide something, it adopts the guide's decision, and applies that to its own waveform.

use crate::analysis::{Analyzer, Options, SidechainAnalyzer};
use crate::body::Body;
use crate::dsp::stopwatch::{Stage, lap};
use crate::dsp::{Block, Clock};
use crate::effects::{Effects, Morph};
use crate::model::{MeasuredFrame, NoteEdits, Performance, Scala, Schedule};
use crate::parameters::{Settings, Timing};
use crate::stream::{Bridge, Snapshot};
use crate::synthesis::{Synthesizer, Waveforms};
use crate::time::{Capture, Hold, Motion, Time, Timeline, Unpacker};

/// What the host's side asks of a hop. It is the same for all channels.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub motion: Motion,
    pub settings: &'a Settings,
    pub performance: &'a Performance,
    pub side_hop: &'a Block,
    pub edits: &'a NoteEdits,
}

/// The stages are boxed, since some hosts activate a plugin on a thread with a small stack.
pub struct Pipeline {
    /// The stages' own, which is slower than a fast host's.
    pub clock: Clock,
    pub schedule: Schedule,
    pub prunes: bool,
    pub bridge: Bridge,
    analyzer: Box<Analyzer>,
    sidechain: Box<SidechainAnalyzer>,
    pub time: Box<Time>,
    timeline: Timeline,
    unpacker: Box<Unpacker>,
    effects: Box<Effects>,
    synthesizer: Box<Synthesizer>,
    body: Box<Body>,
    is_live: bool,
    /// Where on the timeline the frame that was played last had been heard.
    played_s: Option<f64>,
}

impl Pipeline {
    pub fn new(host_rate_hz: f32, timing: Timing, channels: usize) -> Self {
        let schedule = Schedule::of_timing(timing);
        let bridge = Bridge::new(host_rate_hz, channels, schedule.latency());
        let clock = bridge.inner_clock();
        Self {
            clock,
            schedule,
            prunes: true,
            bridge,
            analyzer: boxed(|| Analyzer::new(clock, schedule, channels)),
            sidechain: boxed(|| SidechainAnalyzer::new(clock, schedule, channels)),
            time: boxed(|| Time::with_hold(clock, schedule, Hold::empty(clock))),
            timeline: Timeline::new(clock.rate_hz),
            unpacker: boxed(|| Unpacker::new(clock, schedule, channels)),
            effects: boxed(|| Effects::new(clock)),
            synthesizer: boxed(|| Synthesizer::new(clock, schedule, channels)),
            body: boxed(|| Body::new(clock, schedule.settling, channels)),
            is_live: true,
            played_s: None,
        }
    }

    /// Forgets all sound, but for a freeze that has been detached from the capture.
    pub fn start(&mut self, capture: &mut Capture) {
        capture.start(self.clock.samples(self.schedule.lookahead));
        self.timeline.reset();
        self.played_s = None;
        self.reset_stages();
    }

    /// Starts afresh after a fault. Positions go on, and so does a freeze.
    pub fn recover(&mut self, capture: &mut Capture) {
        self.time.hold.detach(capture);
        capture.forget();
        self.reset_stages();
    }

    fn reset_stages(&mut self) {
        self.bridge.reset();
        self.analyzer.reset();
        self.sidechain.stop();
        self.time.restart();
        self.unpacker.reset();
        self.effects.reset();
        self.synthesizer.reset();
        self.body.reset();
        self.is_live = true;
    }

    pub fn set_scala(&mut self, scala: Option<&Scala>) {
        self.effects.scale.set_scala(scala);
    }

    pub fn make_guide(&mut self) {
        self.analyzer.make_guide();
    }

    /// Says where on the timeline the hop begins that is analysed next.
    pub fn place(&mut self, capture: &Capture, time_s: Option<f64>) {
        self.timeline.place(capture.input.end() + self.bridge.delay() as i64, time_s);
    }

    /// Says where on the timeline a start has fallen, for a transport that was playing before it. The first frames lie there.
    pub fn place_start(&mut self, time_s: Option<f64>) {
        let before = self.clock.samples(self.schedule.lookahead);
        let before_s = (before + self.bridge.delay() as i64) as f64 / f64::from(self.clock.rate_hz);
        self.timeline.place(-before, time_s.map(|time_s| time_s - before_s));
    }

    /// Where on the timeline the newest frame lies.
    pub fn live_s(&self) -> Option<f64> {
        self.timeline.time_at(self.live().position)
    }

    /// Audio to a measured frame, which goes into the capture. That keeps a guide's frames, so all playheads move alike.
    pub fn analyse(&mut self, hop: &Block, settings: &Settings, capture: &mut Capture, guide: Option<&Self>) {
        let options = Options { source: settings.source(), prunes: self.prunes && Effects::keep_the_balance(settings) };
        let (hop, guide) = (self.bridge.input(hop), guide.map(|guide| &*guide.analyzer));
        self.analyzer.analyse(hop, options, &mut capture.input, &mut capture.residual, guide);
        let decider = guide.unwrap_or(&self.analyzer);
        capture.keep(decider.frame(), self.live().offset);
        capture.newest_onset = decider.newest_onset();
    }

    /// The frame at the playhead, through the effects, to audio. After a guide, this allocates.
    pub fn play(
        &mut self,
        Request { motion, settings, performance, side_hop, edits }: Request,
        capture: &Capture,
        guide: Option<&Self>,
        out: &mut Block,
    ) {
        self.time.beat_s = performance.beat_s;
        let reading = self.time.read(motion, settings, capture);
        let (capture, unpacked) = (self.time.source(capture), guide.map(|guide| guide.unpacker.frame()));
        match &reading {
            Some(reading) => self.unpacker.unpack(reading, &self.time.bands, capture),
            None => self.unpacker.skip(self.analyzer.frame()),
        }
        self.is_live = reading.is_none();
        unpacked.filter(|_| !self.is_live).into_iter().for_each(|decided| self.unpacker.adopt(decided));
        let frame = if self.is_live { self.analyzer.frame() } else { self.unpacker.frame() };
        // A freeze's own copy has positions of its own, and stays the note that it was.
        self.played_s =
            if self.time.hold.copy().is_some() { self.played_s } else { self.timeline.time_at(frame.position) };
        lap(Stage::Time);

        if let Some(guide) = guide {
            self.effects.adopt(&guide.effects, frame);
        } else if Morph::is_wanted(settings) {
            let side = self.sidechain.analyse(self.bridge.sidechain(side_hop));
            self.effects.apply(settings, performance, frame, Some(side), (edits, self.played_s));
        } else {
            self.sidechain.stop();
            self.effects.apply(settings, performance, frame, None, (edits, self.played_s));
        }
        let targets = self.effects.targets();
        lap(Stage::Effects);

        let (waveforms, guide) = (
            Waveforms { input: Some(&capture.input), residual: &capture.residual },
            guide.map(|guide| &*guide.synthesizer),
        );
        self.synthesizer.play(frame, targets, motion.has_jumped, waveforms, guide, self.bridge.played());
        self.body.play(settings, &performance.cues.keys, frame, targets, self.bridge.played());
        self.bridge.output(self.is_live.then(|| targets.passing_gain()), out);
    }

    pub fn snapshot(&self) -> Snapshot<'_> {
        Snapshot {
            live: self.live(),
            played: if self.is_live { self.live() } else { self.unpacker.frame() },
            effects: &self.effects,
            synthesizer: &self.synthesizer,
            body: self.body.modes(),
            overlap_hops: self.schedule.overlap_hops(),
        }
    }

    /// The newest frame.
    pub fn live(&self) -> &MeasuredFrame {
        self.analyzer.frame()
    }

    /// How far the playhead is behind the input.
    pub fn lag_s(&self) -> f32 {
        self.time
            .position()
            .map_or(0.0, |position| (self.live().position as f64 - position) as f32 / self.clock.rate_hz)
    }
}

/// Out of line, so that one stage at a time passes over the stack.
#[inline(never)]
fn boxed<T>(make: impl FnOnce() -> T) -> Box<T> {
    Box::new(make())
}

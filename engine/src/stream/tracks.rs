//! Plays a sound that is known as tracks through the plugin's playhead, effects, bank and body. Nothing is measured again.

use super::guard::Guard;
use super::mixer::LOUDEST;
use super::offline::{OfflineHost, SidechainReader, TimedMidi};
use super::stretcher::FORESIGHT_S;
use super::{CAPTURE_S, SetupError};
use crate::analysis::{SidechainAnalyzer, TrackAnalyzer, TrackListener};
use crate::body::Body;
use crate::dsp::math::{gain_of_db, sanitize};
use crate::dsp::{Block, Clock, FloatMode, silent_block};
use crate::effects::{Effects, Morph};
use crate::model::{Scala, Schedule, Tracks};
use crate::parameters::{Mode, Setting, Settings};
use crate::synthesis::TrackPlayer;
use crate::time::tracks::{partials_at, read_partials};
use crate::time::{Capture, Motion, Time};

const SCHEDULE: Schedule = Schedule::of(Mode::Studio);

/// Mix and Bypass are ignored. So are the playhead's controls, Keep Vibrato apart, while it stretches.
pub struct ModelPlayer {
    clock: Clock,
    factor: f64,
    settings: Settings,
    host: OfflineHost,
    /// For the frames that go into the capture, and for those at the playhead.
    listener: TrackListener,
    analyzer: TrackAnalyzer,
    capture: Capture,
    time: Time,
    sidechain: SidechainAnalyzer,
    effects: Effects,
    player: TrackPlayer,
    body: Body,
    hop: Block,
    guard: Guard,
}

impl ModelPlayer {
    /// The output is `factor` times as slow as the sound.
    pub fn new(sample_rate_hz: f32, factor: f64, settings: &Settings) -> Result<Box<Self>, SetupError> {
        SetupError::check(sample_rate_hz, 1)?;
        SetupError::check_stretch(factor)?;
        let clock = Clock::new(sample_rate_hz);
        // The tracks can be read again, so no waveform is captured.
        let mut capture = Capture::new(clock, 0, CAPTURE_S);
        capture.start(clock.samples(SCHEDULE.lookahead));
        Ok(Box::new(Self {
            clock,
            factor,
            settings: *settings,
            host: OfflineHost::new(clock, 1),
            listener: TrackListener::new(clock, &SCHEDULE),
            analyzer: TrackAnalyzer::new(clock, &SCHEDULE),
            capture,
            time: Time::new(clock, SCHEDULE, 0),
            sidechain: SidechainAnalyzer::new(clock, SCHEDULE, 1),
            effects: Effects::new(clock),
            player: TrackPlayer::new(clock),
            body: Body::new(clock, TrackPlayer::SETTLING, 1),
            hop: silent_block(clock.hop_samples),
            guard: Guard::new(),
        }))
    }

    /// The sidechain runs beside the output.
    pub fn set_sidechain(&mut self, read: SidechainReader) {
        self.host.sidechain = Some(read);
    }

    /// So does MIDI, in the order of time.
    pub fn set_midi(&mut self, messages: &[TimedMidi]) {
        self.host.midi = messages.iter().copied().collect();
    }

    /// Replaces Scale with a Scala file's.
    pub fn set_scala(&mut self, scala: Option<&Scala>) {
        self.effects.scale.set_scala(scala);
    }

    /// Hands `write` so many samples of output, block by block.
    pub fn play<E>(
        mut self: Box<Self>,
        tracks: &dyn Tracks,
        length: u64,
        mut write: impl FnMut(&mut [f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (hop, gain) = (self.clock.samples(1), gain_of_db(self.settings.get(Setting::Gain)));
        let mut position = self.capture.live();
        loop {
            position += hop;
            let start = position - self.clock.samples(TrackPlayer::SETTLING);
            if start >= length as i64 {
                return Ok(());
            }
            self.play_hop(tracks, position);
            if start >= 0 {
                let samples = &mut self.hop[0][..hop.min(length as i64 - start) as usize];
                samples.iter_mut().for_each(|sample| *sample = sanitize(*sample * gain).clamp(-LOUDEST, LOUDEST));
                write(samples)?;
            }
        }
    }

    /// Plays the frame at a position in the output.
    fn play_hop(&mut self, tracks: &dyn Tracks, position: i64) {
        let mode = FloatMode::enter();
        let Self { clock, settings, capture, time, listener, analyzer, .. } = self;
        let (rate_hz, place) = (f64::from(clock.rate_hz), position as f64 / self.factor);
        let foresight = if self.factor == 1.0 { 0.0 } else { f64::from(FORESIGHT_S) * rate_hz };
        while (capture.live() as f64) < place + foresight {
            let partials = partials_at(tracks, capture.live() + clock.samples(1 + SCHEDULE.melody_foresight()), *clock);
            capture.keep(&listener.hear(&partials), [0.0; 2]);
        }
        let performance = mode.as_caller(|| self.host.advance(position as f64 / rate_hz, settings));
        let motion = if self.factor == 1.0 {
            time.advance(settings, performance.cues, capture)
        } else {
            Motion { position: place, speed: (1.0 / self.factor) as f32, is_held: false, has_jumped: false }
        };
        let (place, melody, partials) = match time.read(motion, settings, capture) {
            Some(reading) => (
                reading.main.position,
                capture.melody_of(&reading),
                read_partials(tracks, &reading, &time.bands, *clock),
            ),
            None => (position, capture.melody(position), partials_at(tracks, position, *clock)),
        };
        let bin_hz = self.player.noise_bin_hz();
        let patches = (1..(0.5 * clock.rate_hz / bin_hz) as u16).map(|bin| f32::from(bin) * bin_hz);
        let noise = patches.map(|hz| (hz, bin_hz * tracks.noise_density(place as f64 / rate_hz, hz)));
        let frame = analyzer.analyse(&partials, noise.filter(|(_, power)| *power > 0.0), melody);

        let side = Morph::is_wanted(settings).then(|| self.sidechain.analyse(&mut self.host.side_hop));
        self.effects.apply(settings, &performance, frame, side, (&Default::default(), None));
        self.player.play(&partials, frame, self.effects.targets(), &mut self.hop[0]);
        self.body.play(settings, &performance.cues.keys, frame, self.effects.targets(), &mut self.hop);
        if self.guard.catches(&mut self.hop) {
            self.effects.reset();
            self.body.reset();
            self.player = TrackPlayer::new(self.clock);
        }
    }
}

//! More than two channels. Every decision is made once, on a mixdown, so a source keeps its place among them.

use super::{Engine, Midi, SetupError, Transport};
use crate::dsp::math::{sanitize, turn};
use crate::dsp::{Block, silent_block};
use crate::model::{MelodyPoint, NoteEdits, Scala};
use crate::parameters::Settings;

/// Third-order ambisonics, or 9.1.6.
pub const MOST_CHANNELS: usize = 16;

/// The widths of the pairs that follow a guide. Up to two channels need none.
pub(super) fn pairs_of(channels: usize) -> Result<Vec<usize>, SetupError> {
    match channels {
        1 | 2 => Ok(Vec::new()),
        3..=MOST_CHANNELS => Ok((0..channels).step_by(2).map(|first| (channels - first).min(2)).collect()),
        _ => Err(SetupError::Channels(channels)),
    }
}

/// One sample of the mixdown. Each channel has its own place in it, so what is in antiphase in two does not cancel.
pub(super) fn mix_down(samples: impl Iterator<Item = f32>) -> [f32; 2] {
    let place = |channel: u8| turn(0.25 * (0.618_034 * f32::from(channel)).fract());
    let sum: crate::dsp::Complex32 =
        (0..).zip(samples).map(|(channel, sample)| place(channel) * sanitize(sample)).sum();
    [sum.re, sum.im]
}

/// An [`Engine`] for 1 to [`MOST_CHANNELS`] channels. With more than two it allocates as it runs, so it is for files.
pub struct MultichannelEngine {
    guide: Engine,
    pairs: Vec<Engine>,
    mixdown: Block,
}

impl MultichannelEngine {
    pub fn new(sample_rate_hz: f32, channels: usize) -> Result<Self, SetupError> {
        let pairs = pairs_of(channels)?.into_iter().map(|width| Engine::new(sample_rate_hz, width));
        let (pairs, mut guide) = (pairs.collect::<Result<Vec<_>, _>>()?, Engine::new(sample_rate_hz, channels.min(2))?);
        if !pairs.is_empty() {
            guide.make_guide();
        }
        Ok(Self { mixdown: silent_block(guide.hop_samples()), guide, pairs })
    }

    /// How much later than the input the output is, with these settings.
    pub fn latency_samples(&self, settings: &Settings) -> usize {
        self.guide.latency_with(settings)
    }

    /// As [`Engine::fault_count`].
    pub fn fault_count(&self) -> u32 {
        self.pairs.iter().map(Engine::fault_count).fold(self.guide.fault_count(), u32::saturating_add)
    }

    /// As [`Engine::set_scala`].
    pub fn set_scala(&mut self, scala: Option<&Scala>) {
        self.guide.set_scala(scala);
    }

    /// Edits single notes, whose times count from the next sample.
    pub fn set_note_edits(&mut self, mut edits: NoteEdits) {
        self.guide.swap_note_edits(&mut edits);
        let transport = Transport { is_playing: true, position_samples: Some(0), ..Transport::default() };
        self.pairs.iter_mut().chain([&mut self.guide]).for_each(|engine| engine.set_transport(transport));
    }

    /// As [`Engine::visit_heard`].
    pub fn visit_heard(&self, cursor: &mut u64, visit: impl FnMut(Option<f64>, MelodyPoint)) {
        self.guide.visit_heard(cursor, visit);
    }

    /// As [`Engine::receive_on`].
    pub fn receive_on(&mut self, channel: u8, message: Midi) {
        self.pairs.iter_mut().chain([&mut self.guide]).for_each(|engine| engine.receive_on(channel, message));
    }

    /// As [`Engine::process_with_sidechain`].
    pub fn process(&mut self, channels: &mut [&mut [f32]], sidechain: &[&[f32]], settings: &Settings) {
        if self.pairs.is_empty() {
            return self.guide.process_with_sidechain(channels, sidechain, settings);
        }
        let (length, hop) = (channels.iter().map(|channel| channel.len()).min().unwrap_or(0), self.guide.hop_samples());
        for part in (0..length).step_by(hop).map(|start| start..length.min(start + hop)) {
            for (at, index) in part.clone().enumerate() {
                [self.mixdown[0][at], self.mixdown[1][at]] = mix_down(channels.iter().map(|channel| channel[index]));
            }
            let side: Vec<_> = sidechain.iter().map(|channel| channel.get(part.start..).unwrap_or_default()).collect();
            let faults = self.fault_count();
            self.guide.run(
                &mut self.mixdown.each_mut().map(|channel| &mut channel[..part.len()]),
                &side,
                settings,
                None,
            );
            for (engine, pair) in self.pairs.iter_mut().zip(channels.chunks_mut(2)) {
                let mut pair: Vec<_> = pair.iter_mut().map(|channel| &mut channel[part.clone()]).collect();
                engine.run(&mut pair, &[], settings, Some(&self.guide));
            }
            // The pairs can follow the guide only if they all start afresh together.
            if self.fault_count() != faults {
                self.pairs.iter_mut().chain([&mut self.guide]).for_each(Engine::recover);
            }
        }
    }
}

//! Frames of a sound that is known as tracks. Its partials are the rest's peaks, and only its notes have to be found.

use std::collections::VecDeque;

use super::melody::DelayedMelody;
use super::rest::NoteAnalyzer;
use crate::dsp::Clock;
use crate::model::{ChordNote, Lead, MeasuredFrame, Melody, Peak, Pitch, ReadPartial, Schedule, Spectrum};

/// A larger relative step in one hop is a new note.
const NEW_NOTE: f32 = 0.08;

pub(crate) struct TrackAnalyzer {
    hop_s: f32,
    notes: NoteAnalyzer,
    frame: MeasuredFrame,
}

impl TrackAnalyzer {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        let spectrum = Spectrum::new(1, clock.rate_hz / clock.samples(schedule.ensemble.size) as f32);
        Self { hop_s: clock.hop_s(), notes: NoteAnalyzer::new(clock.hop_s(), 0.0), frame: MeasuredFrame::new(spectrum) }
    }

    /// The frame that has these partials, which go from low to high, as its first peaks. The `noise`, as squared amplitudes
    /// at frequencies, follows them. A note that is alone takes the `melody`, if that is known.
    pub fn analyse(
        &mut self,
        partials: &[ReadPartial],
        noise: impl Iterator<Item = (f32, f32)>,
        melody: Option<Melody>,
    ) -> &MeasuredFrame {
        let MeasuredFrame { lead, rest, .. } = &mut self.frame;
        let bin_hz = rest.spectrum.bin_hz;
        let peak = |hz: f32, power: f32| Peak {
            bin: (hz / bin_hz + 0.5) as usize,
            frequency_hz: hz,
            steady_hz: hz,
            power,
            ..Peak::default()
        };
        rest.spectrum.peaks.clear();
        rest.spectrum.peaks.extend(partials.iter().map(|ReadPartial { partial, .. }| Peak {
            steady_amplitude: partial.amplitude.abs(),
            held_s: 1.0,
            tonality: 1.0,
            ..peak(partial.frequency_hz, partial.amplitude.powi(2))
        }));
        self.notes.analyse(self.hop_s, &Lead::default(), rest);
        rest.spectrum.peaks.extend(noise.map(|(hz, power)| peak(hz, power)));
        (rest.sound.amplitude, rest.is_new, rest.pitched_below_hz) = (rest.spectrum.power().sqrt(), true, 0.0);

        // One note alone is to the playhead and to the harmony voices what a lead is.
        if let Some(((index, note), melody)) = rest.chord.single().zip(melody) {
            rest.chord.0[index] = Some(ChordNote { melody, ..*note });
        }
        let note = rest.chord.single().map(|(_, note)| note);
        let pitch = note.map(|note| Pitch { frequency_hz: note.series.frequency_hz, glide: 0.0, clarity: 1.0 });
        let goes_on = pitch
            .zip(lead.pitch)
            .is_some_and(|(now, last)| (now.frequency_hz / last.frequency_hz - 1.0).abs() < NEW_NOTE);
        lead.note = lead.note.wrapping_add(u32::from(pitch.is_some() && !goes_on));
        (lead.pitch, lead.melody, rest.idle_hops) = (pitch, note.map(|note| note.melody), usize::from(note.is_some()));
        &self.frame
    }
}

/// The same for the capture, some hops late, so that the melody is read with foresight.
pub(crate) struct TrackListener {
    analyzer: TrackAnalyzer,
    melody: DelayedMelody,
    waiting: VecDeque<MeasuredFrame>,
    hops: i64,
}

impl TrackListener {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        let (analyzer, delay_hops) = (TrackAnalyzer::new(clock, schedule), schedule.melody_foresight());
        Self {
            waiting: vec![analyzer.frame.clone(); delay_hops].into(),
            analyzer,
            melody: DelayedMelody::new(clock, delay_hops),
            hops: 0,
        }
    }

    /// Takes the partials that lie the schedule's foresight beyond the frame that it gives.
    pub fn hear(&mut self, partials: &[ReadPartial]) -> MeasuredFrame {
        let newest = self.analyzer.analyse(partials, std::iter::empty(), None);
        self.waiting.push_back(newest.clone());
        let mut frame = self.waiting.pop_front().unwrap_or_else(|| newest.clone());
        self.hops += 1;
        frame.lead.melody = self.melody.advance(self.hops, newest.pitch_hz(), frame.pitch_hz());
        frame
    }
}

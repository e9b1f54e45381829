//! Unpacks the frame at a reading: transforms the captured waveforms there, and gives the result what the analysis
//! decided. Between two heads, it interpolates.

use super::Capture;
use super::bands::BandHeads;
use crate::dsp::math::{TINY, lerp, wrap};
use crate::dsp::period::{PeriodMeter, PeriodWindow, REACH_PERIODS};
use crate::dsp::{Clock, LongWindows, Phasor, Tape, WindowShape};
use crate::model::{
    Extraction, Harmonics, Head, MeasuredFrame, Onset, Player, Reading, Rest, SLOWEST_SHORT_WINDOW, Schedule, Spectrum,
};

/// Where the two heads cancel, their phase means nothing, and is amplified by no more than this.
const MOST_BOOST: f32 = 3.0;

/// A window longer by more than this would blur the starts of notes.
const MOST_WIDENING: f32 = 2.0;

pub(crate) struct Unpacker {
    clock: Clock,
    schedule: Schedule,
    meter: PeriodMeter,
    windows: LongWindows,
    frame: MeasuredFrame,
    /// The harmonics last played, and their note.
    before: Harmonics,
    note: u32,
    other: Harmonics,
    /// The bins at one band's head.
    band_bins: Vec<Phasor>,
    played_hops: usize,
}

impl Unpacker {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let size = schedule.ensemble.size * clock.hop_samples;
        Self {
            clock,
            schedule,
            meter: PeriodMeter::new(clock, schedule.lead_lookahead()),
            windows: LongWindows::new(schedule.ensemble, clock.hop_samples, channels),
            frame: MeasuredFrame::new(Spectrum::new(size / 2 + 1, clock.rate_hz / size as f32)),
            before: Harmonics::default(),
            note: 0,
            other: Harmonics::default(),
            band_bins: vec![Phasor::ZERO; size / 2 + 1],
            played_hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.before.clear();
        self.frame.rest.clear();
        self.played_hops = 0;
    }

    /// The frame that was unpacked last.
    pub fn frame(&self) -> &MeasuredFrame {
        &self.frame
    }

    /// Takes the decisions of a guide that has just unpacked the same reading.
    pub fn adopt(&mut self, guide: &MeasuredFrame) {
        self.frame.lead.adopt(&guide.lead);
        self.frame.rest.adopt(&guide.rest);
    }

    /// Notes that the live frame is played, so that an unpacked one can go on from it.
    pub fn skip(&mut self, live: &MeasuredFrame) {
        self.before.copy_from(&live.lead.harmonics);
        self.frame.rest.sound.copy_from(&live.rest.sound);
        (self.frame.rest.is_one_note, self.frame.rest.idle_hops) = (live.rest.is_one_note, live.rest.idle_hops);
        (self.note, self.played_hops) = (live.lead.note, self.played_hops + 1);
    }

    pub fn unpack(&mut self, reading: &Reading, bands: &BandHeads, capture: &Capture) {
        let position = reading.main.position;
        let (packed, frame) = (capture.lead(position), &mut self.frame);
        (frame.position, frame.onset) = (position, reading.onsets[0]);
        (frame.speed, frame.lead.melody_presence) = (reading.speed, packed.melody_presence);
        frame.lead.melody = capture.melody_of(reading);
        (frame.offset, frame.lead.presence, frame.lead.extraction) =
            (packed.offset, packed.presence, packed.extraction);
        self.measure_lead(reading, &capture.input, packed.extraction);
        let lead = &mut self.frame.lead;
        lead.harmonics.audibility.extend((0..lead.harmonics.shape.len()).map(|index| packed.audibility(index)));
        lead.describe();
        self.link_lead(reading.note);

        let rest = &mut self.frame.rest;
        // In a mild stretch the vocoder plays beside any lead, since it keeps breath better than a waveform that slips.
        let is_mild = reading.speed > SLOWEST_SHORT_WINDOW && reading.speed != 1.0;
        rest.idle_hops = if reading.is_contested || is_mild { 0 } else { rest.idle_hops.saturating_add(1) };
        rest.is_new = self.played_hops.is_multiple_of(self.schedule.ensemble.step)
            && rest.idle_hops <= self.schedule.overlap_hops();
        self.played_hops += 1;
        if rest.is_new {
            let unfinished = capture.live() + self.clock.samples(self.schedule.lead_advance());
            let is_lead_near = position + self.clock.samples(self.schedule.ensemble.read.1) > unfinished
                && capture.near(capture.live()).player == Player::Bank;
            // A held spectrum keeps for ever the error that each partial's neighbours give its frequency.
            let has_room = position + self.clock.samples(self.schedule.ensemble.size / 2) <= unfinished;
            rest.window = match () {
                () if is_lead_near => WindowShape::Lopsided,
                () if reading.speed == 0.0 && has_room => WindowShape::Centred,
                () => WindowShape::Usual,
            };
            self.transform_rest(reading, bands, &capture.residual);
            let rest = &mut self.frame.rest;
            capture.rest(position).unpack(rest);
            label_bands(bands, capture, rest);
            rest.has_heads = bands.positions().next().is_some();
            rest.describe();
            rest.sound.amplitude *= reading.gain;
        }
    }

    /// The lead's harmonics in the input, at the reading's heads.
    pub fn measure_lead(&mut self, reading: &Reading, input: &Tape, extraction: Extraction) {
        // Played faster, the harmonics would flutter faster too, and sound rough. A longer window slows that as much.
        let widening = reading.speed.abs().min(MOST_WIDENING);
        let mut measure = |head: Head, attack: Option<Onset>, harmonics: &mut Harmonics| {
            harmonics.clear();
            if let (Some(pitch), Some(phase)) = (head.pitch, head.phase) {
                let window = PeriodWindow {
                    position: head.position,
                    frequency_hz: pitch.frequency_hz,
                    glide: pitch.glide,
                    reach_s: extraction.reach_s.max(widening * REACH_PERIODS / pitch.frequency_hz),
                    attack: attack.map(|onset| onset.position),
                    delays: extraction.delays,
                };
                self.meter.measure(input, window, &mut harmonics.shape);
                harmonics.frequency_hz = pitch.frequency_hz;
                harmonics.shift_phase(wrap(phase));
            }
        };
        let lead = &mut self.frame.lead;
        lead.pitch = reading.main.pitch;
        measure(reading.main, reading.onsets[1], &mut lead.harmonics);
        if let Some((other, share)) = reading.other {
            measure(other, None, &mut self.other);
            blend(&mut lead.harmonics, &self.other, share);
        }
    }

    /// Says how the harmonics go on from those of the hop before.
    pub fn link_lead(&mut self, note: u32) {
        let now = &mut self.frame.lead.harmonics;
        now.continues = now.is_pitched() && self.before.is_pitched() && note == self.note;
        if now.continues {
            now.periods = 0.5 * (self.before.frequency_hz + now.frequency_hz) * self.clock.hop_s();
            // Whatever the shape has slid, the phase takes back, so the partials have the pitch and nothing more.
            now.steering = -now.slide_from(&self.before.shape);
        }
        self.before.copy_from(now);
        (self.frame.lead.note, self.note) = (note, note);
    }

    /// The residual's spectrum at the main head and at the bands' own, cut into peaks.
    fn transform_rest(&mut self, reading: &Reading, bands: &BandHeads, residual: &Tape) {
        let (framing, position) = (self.schedule.ensemble, reading.main.position);
        let Rest { spectrum, prelude, window, is_reversed, onset, .. } = &mut self.frame.rest;
        let window_start = position - self.clock.samples(framing.read.0);
        *onset = reading.onsets[1]
            .or(reading.onsets[0])
            .filter(|onset| onset.position > window_start && reading.speed >= 0.0);
        *is_reversed = reading.speed < 0.0 && framing.read.0 == framing.read.1 && *window != WindowShape::Lopsided;

        let (fourier, step) = (self.windows.get(*window), self.clock.samples(framing.step));
        for (bins, before) in [(&mut spectrum.bins, 0), (&mut *prelude, if *is_reversed { -step } else { step })] {
            fourier.analyse(residual, position - before, bins);
            for (head, position, offset_hops) in bands.positions() {
                fourier.analyse(residual, position - before, &mut self.band_bins);
                let mut levelling = (0.0, 1.0);
                for ((bin, read), band) in
                    bins.iter_mut().zip(&self.band_bins).zip(bands.bands()).filter(|(_, band)| band.head == Some(head))
                {
                    if band.db_per_hop != levelling.0 {
                        levelling = (band.db_per_hop, band.levelling(offset_hops));
                    }
                    *bin = *read * levelling.1;
                }
            }
        }
        if *is_reversed {
            // The conjugate is the spectrum of the window played backwards.
            let conjugate = |bin: &mut Phasor| bin.0 = bin.0.map(|value| value.conj());
            spectrum.bins.iter_mut().chain(prelude.iter_mut()).for_each(conjugate);
        }
        spectrum.cut_after(prelude, framing, self.frame.lead.taken_power());
        for peak in &mut spectrum.peaks {
            (peak.steady_hz, peak.steady_amplitude) = (peak.frequency_hz, Spectrum::amplitude(&spectrum.powers, peak));
        }
    }
}

/// Gives the peaks and notes that a band's head has read what was decided there.
fn label_bands(bands: &BandHeads, capture: &Capture, Rest { spectrum, chord, .. }: &mut Rest) {
    for (head, position, _) in bands.positions() {
        let (packed, is_read) =
            (capture.rest(position), |bin: usize| bands.bands().get(bin).is_some_and(|band| band.head == Some(head)));
        packed.label(spectrum.peaks.iter_mut().filter(|peak| is_read(peak.bin)));
        // They pass at their own speed, so none needs to be made afresh.
        spectrum.peaks.iter_mut().filter(|peak| is_read(peak.bin)).for_each(|peak| peak.held_s = 1.0);
        for (note, there) in chord.0.iter_mut().zip(packed.chord.0) {
            *note =
                there.filter(|there| is_read((there.series.frequency_hz / spectrum.bin_hz + 0.5) as usize)).or(*note);
        }
    }
}

/// Moves the pitch, and each harmonic's level and phase, a share of the way to another's.
fn blend(harmonics: &mut Harmonics, other: &Harmonics, share: f32) {
    if !other.is_pitched() {
        return;
    }
    harmonics.frequency_hz *= libm::powf(other.frequency_hz / harmonics.frequency_hz, share);
    for (own, other) in harmonics.shape.iter_mut().zip(&other.shape) {
        let (level, sum) =
            (lerp(own.power().sqrt(), other.power().sqrt(), share), *own * (1.0 - share) + *other * share);
        *own = sum * (level / (sum.power().sqrt().max(level / MOST_BOOST) + TINY));
    }
}

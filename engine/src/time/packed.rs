//! A measured frame in the capture. Its harmonics and its bins are transforms of the captured waveforms, so only what
//! the analysis decided is kept: a hundredth of the memory.

use crate::model::{AUDIBILITY_STEPS, Extraction, MAX_HARMONICS, MeasuredFrame, Peak, Rest};

/// Higher partials count as noise when they are played from the capture.
const MOST_PARTIALS: usize = 256;
const DEVIATION_STEPS: f32 = 32_767.0;

/// What is kept of every frame, beside its [`Moment`](super::Moment).
#[derive(Clone, Copy)]
pub struct PackedLead {
    pub extraction: Extraction,
    pub presence: f32,
    pub offset: [f32; 2],
    /// Two bits for each harmonic.
    audibility: [u8; MAX_HARMONICS / 4],
}

impl PackedLead {
    /// Every harmonic of both channels.
    pub const WHOLE: Self = Self {
        extraction: Extraction { shares: [1.0; 2], delays: [0; 2], reach_s: 0.0, stiffness: None },
        presence: 0.0,
        offset: [0.0; 2],
        audibility: [u8::MAX; MAX_HARMONICS / 4],
    };

    pub fn of(MeasuredFrame { lead, offset, .. }: &MeasuredFrame) -> Self {
        let mut audibility = [0; MAX_HARMONICS / 4];
        for (index, gain) in lead.harmonics.audibility.iter().enumerate() {
            audibility[index / 4] |= ((gain * f32::from(AUDIBILITY_STEPS) + 0.5) as u8) << (2 * (index % 4));
        }
        Self { extraction: lead.extraction, presence: lead.presence, offset: *offset, audibility }
    }

    pub fn audibility(&self, index: usize) -> f32 {
        f32::from(self.audibility[index / 4] >> (2 * (index % 4)) & 3) / f32::from(AUDIBILITY_STEPS)
    }
}

#[derive(Clone, Copy, Default)]
struct PackedPartial {
    bin: u16,
    tonality: u8,
    rank: u8,
    deviation: i16,
    is_sure: bool,
}

/// What is kept of the rest, every few frames.
#[derive(Clone, Copy)]
pub struct PackedRest {
    frequency_hz: f32,
    is_one_note: bool,
    polyphony: f32,
    pitched_below_hz: f32,
    partials: [PackedPartial; MOST_PARTIALS],
    count: usize,
}

impl Default for PackedRest {
    fn default() -> Self {
        Self {
            frequency_hz: crate::model::STAND_IN_HZ,
            is_one_note: false,
            polyphony: 1.0,
            pitched_below_hz: f32::INFINITY,
            partials: [PackedPartial::default(); MOST_PARTIALS],
            count: 0,
        }
    }
}

impl PackedRest {
    pub fn pack(&mut self, rest: &Rest) {
        (self.frequency_hz, self.is_one_note) = (rest.sound.frequency_hz, rest.is_one_note);
        (self.polyphony, self.pitched_below_hz, self.count) = (rest.polyphony, rest.pitched_below_hz, 0);
        let tonal = rest.spectrum.peaks.iter().filter(|peak| peak.tonality > 0.1);
        for (packed, peak) in self.partials.iter_mut().zip(tonal) {
            *packed = PackedPartial {
                bin: peak.bin as u16,
                tonality: (255.0 * peak.tonality) as u8,
                rank: peak.rank.try_into().unwrap_or(0),
                deviation: (DEVIATION_STEPS * peak.deviation).round() as i16,
                is_sure: peak.is_surely_partial(&rest.spectrum.powers),
            };
            self.count += 1;
        }
    }

    /// Gives a rest, whose spectrum has been cut into peaks, what was decided of it.
    pub fn unpack(&self, rest: &mut Rest) {
        (rest.sound.frequency_hz, rest.is_one_note) = (self.frequency_hz, self.is_one_note);
        (rest.polyphony, rest.pitched_below_hz) = (self.polyphony, self.pitched_below_hz);
        let mut partials = &self.partials[..self.count];
        for peak in &mut rest.spectrum.peaks {
            partials =
                &partials[partials.iter().take_while(|partial| usize::from(partial.bin) + 1 < peak.bin).count()..];
            let near = partials.iter().take_while(|partial| usize::from(partial.bin) <= peak.bin + 1);
            let nearest = near.min_by_key(|partial| usize::from(partial.bin).abs_diff(peak.bin));
            nearest.copied().unwrap_or_default().label(peak);
        }
    }
}

impl PackedPartial {
    fn label(self, peak: &mut Peak) {
        (peak.tonality, peak.rank) = (f32::from(self.tonality) / 255.0, usize::from(self.rank));
        (peak.deviation, peak.held_s) = (f32::from(self.deviation) / DEVIATION_STEPS, f32::from(self.is_sure));
        // Only the verdict on its prominence is kept, in the time that it has held.
        peak.floor = f32::INFINITY;
    }
}

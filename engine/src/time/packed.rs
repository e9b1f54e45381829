//! A measured frame in the capture. Its harmonics and its bins are transforms of the captured waveforms, so only what
//! the analysis decided is kept: a hundredth of the memory.

use crate::dsp::math::{TINY, rough_log2};
use crate::model::{AUDIBILITY_STEPS, Chord, Extraction, Lead, MAX_HARMONICS, Melody, Peak, Rest, Spectrum, Texture};

/// Higher partials count as noise when they are played from the capture.
const MOST_PARTIALS: usize = 256;
const DEVIATION_STEPS: f32 = 32_767.0;
const STEPS_IN_A_BIN: f32 = 64.0;
/// Levels are kept in half decibels from this one up.
const FAINTEST_DB: f32 = -115.0;

/// What is kept of every frame, beside its [`Moment`](super::Moment).
#[derive(Clone, Copy)]
pub struct PackedLead {
    pub extraction: Extraction,
    pub melody_presence: f32,
    pub presence: f32,
    pub melody: Option<Melody>,
    pub offset: [f32; 2],
    /// Two bits for each harmonic.
    audibility: [u8; MAX_HARMONICS / 4],
}

impl PackedLead {
    /// Every harmonic of both channels.
    pub const WHOLE: Self = Self {
        extraction: Extraction {
            shares: [1.0; 2],
            bank_share: 1.0,
            delays: [0; 2],
            reach_s: 0.0,
            stiffness: None,
            pattern: 0.0,
        },
        melody_presence: 0.0,
        presence: 0.0,
        melody: None,
        offset: [0.0; 2],
        audibility: [u8::MAX; MAX_HARMONICS / 4],
    };

    pub fn of(lead: &Lead, offset: [f32; 2]) -> Self {
        let mut audibility = [0; MAX_HARMONICS / 4];
        for (index, gain) in lead.harmonics.audibility.iter().enumerate() {
            audibility[index / 4] |= ((gain * f32::from(AUDIBILITY_STEPS) + 0.5) as u8) << (2 * (index % 4));
        }
        let Lead { extraction, melody_presence, presence, melody, .. } = *lead;
        Self { extraction, melody_presence, presence, melody, offset, audibility }
    }

    pub fn audibility(&self, index: usize) -> f32 {
        f32::from(self.audibility[index / 4] >> (2 * (index % 4)) & 3) / f32::from(AUDIBILITY_STEPS)
    }
}

#[derive(Clone, Copy, Default)]
pub struct PackedPartial {
    bin: u16,
    /// How far its frequency lies from that bin's.
    offset: i8,
    level: u8,
    /// The lowest bit says whether it is a partial beyond doubt.
    tonality: u8,
    rank: u8,
    deviation: i16,
}

/// What is kept of the rest, every few frames.
#[derive(Clone, Copy)]
pub struct PackedRest {
    frequency_hz: f32,
    is_one_note: bool,
    polyphony: f32,
    pub texture: Texture,
    pitched_below_hz: f32,
    pub chord: Chord,
    partials: [PackedPartial; MOST_PARTIALS],
    count: usize,
}

impl Default for PackedRest {
    fn default() -> Self {
        Self {
            frequency_hz: crate::model::STAND_IN_HZ,
            is_one_note: false,
            polyphony: 1.0,
            texture: Texture::default(),
            pitched_below_hz: f32::INFINITY,
            chord: Chord::default(),
            partials: [PackedPartial::default(); MOST_PARTIALS],
            count: 0,
        }
    }
}

impl PackedRest {
    pub fn pack(&mut self, rest: &Rest) {
        (self.frequency_hz, self.is_one_note) = (rest.sound.frequency_hz, rest.is_one_note);
        (self.polyphony, self.pitched_below_hz, self.count) = (rest.polyphony, rest.pitched_below_hz, 0);
        (self.chord, self.texture) = (rest.chord, rest.texture);
        let tonal = rest.spectrum.peaks.iter().filter(|peak| peak.tonality > 0.1);
        for (packed, peak) in self.partials.iter_mut().zip(tonal) {
            *packed = PackedPartial::of(peak, &rest.spectrum);
            self.count += 1;
        }
    }

    /// From low to high.
    pub fn partials(&self) -> &[PackedPartial] {
        &self.partials[..self.count]
    }

    /// Gives a rest, whose spectrum has been cut into peaks, what was decided of it.
    pub fn unpack(&self, rest: &mut Rest) {
        (rest.sound.frequency_hz, rest.is_one_note, rest.chord) = (self.frequency_hz, self.is_one_note, self.chord);
        (rest.polyphony, rest.texture, rest.pitched_below_hz) = (self.polyphony, self.texture, self.pitched_below_hz);
        self.label(rest.spectrum.peaks.iter_mut());
    }

    /// Gives peaks, from low to high, what was decided of the partials at their bins.
    pub fn label<'a>(&self, peaks: impl Iterator<Item = &'a mut Peak>) {
        let mut partials = self.partials();
        for peak in peaks.filter(|peak| !peak.is_patch()) {
            partials = &partials[partials.iter().take_while(|partial| partial.bin() + 1 < peak.bin).count()..];
            let near = partials.iter().take_while(|partial| partial.bin() <= peak.bin + 1);
            near.min_by_key(|partial| partial.bin().abs_diff(peak.bin)).copied().unwrap_or_default().label(peak);
        }
    }
}

impl PackedPartial {
    fn of(peak: &Peak, spectrum: &Spectrum) -> Self {
        Self {
            bin: peak.bin as u16,
            offset: (STEPS_IN_A_BIN * (peak.frequency_hz / spectrum.bin_hz - peak.bin as f32)) as i8,
            level: (2.0 * (3.0103 * rough_log2(peak.power + TINY) - FAINTEST_DB)) as u8,
            tonality: (255.0 * peak.tonality) as u8 & !1 | u8::from(peak.is_surely_partial(&spectrum.powers)),
            rank: peak.rank.try_into().unwrap_or(0),
            deviation: (DEVIATION_STEPS * peak.deviation).round() as i16,
        }
    }

    pub fn bin(self) -> usize {
        usize::from(self.bin)
    }

    /// Its frequency, in bins.
    pub fn place(self) -> f32 {
        f32::from(self.bin) + f32::from(self.offset) / STEPS_IN_A_BIN
    }

    pub fn db(self) -> f32 {
        FAINTEST_DB + 0.5 * f32::from(self.level)
    }

    fn label(self, peak: &mut Peak) {
        (peak.tonality, peak.rank) = (f32::from(self.tonality & !1) / 254.0, usize::from(self.rank));
        (peak.deviation, peak.held_s) = (f32::from(self.deviation) / DEVIATION_STEPS, f32::from(self.tonality & 1));
        // Only the verdict on its prominence is kept, in the time that it has held.
        peak.floor = f32::INFINITY;
    }
}

//! Warping `W`: where the partials really lie.

/// How many partials have a measured place. Higher ones are as far off, in proportion, as the last.
pub const MEASURED_RANKS: usize = 64;

/// Takes the frequency that a partial would have in a harmonic sound to the one that it has.
#[derive(Clone, Debug, PartialEq)]
pub struct Warping {
    /// `W(f) / f - 1` for each partial, from the first, as measured.
    pub deviations: [f32; MEASURED_RANKS],
    /// The deviations that a morph leads to.
    pub lent: [f32; MEASURED_RANKS],
    /// The morph's share, from 0 to 1.
    pub loan: f32,
    /// Scales the deviations.
    pub inharmonicity: f32,
    /// Partial `p` goes to `F·p^exponent`.
    pub exponent: f32,
    pub shift_hz: f32,
}

impl Default for Warping {
    fn default() -> Self {
        Self {
            deviations: [0.0; MEASURED_RANKS],
            lent: [0.0; MEASURED_RANKS],
            loan: 0.0,
            inharmonicity: 1.0,
            exponent: 1.0,
            shift_hz: 0.0,
        }
    }
}

impl Warping {
    /// `W(rank·F)`.
    #[inline]
    pub fn at(&self, rank: usize, fundamental_hz: f32) -> f32 {
        let deviation = self.morphed(rank, self.deviations[rank.clamp(1, MEASURED_RANKS) - 1]);
        rank as f32 * fundamental_hz * self.stretch(rank as f32, deviation) + self.shift_hz
    }

    /// Whether no effect has changed it.
    pub(crate) fn is_as_measured(&self) -> bool {
        self.loan == 0.0 && self.inharmonicity == 1.0 && self.exponent == 1.0 && self.shift_hz == 0.0
    }

    /// A partial's own deviation, after the morph. Noise, of rank 0, stays as it is.
    #[inline]
    pub(crate) fn morphed(&self, rank: usize, own: f32) -> f32 {
        if self.loan == 0.0 || rank == 0 {
            return own;
        }
        (1.0 + own) * libm::powf((1.0 + self.lent[rank.min(MEASURED_RANKS) - 1]) / (1.0 + own), self.loan) - 1.0
    }

    /// `W(f) / f` before the shift, for a partial `multiple` times above `F` that has its own deviation.
    #[inline]
    pub fn stretch(&self, multiple: f32, deviation: f32) -> f32 {
        let spread = if self.exponent == 1.0 { 1.0 } else { libm::powf(multiple.max(0.01), self.exponent - 1.0) };
        spread * (1.0 + self.inharmonicity * deviation)
    }
}

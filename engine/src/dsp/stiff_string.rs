//! Fits partials to a stiff string's series, `f_p = p·f·sqrt(1 + B·p²)`.

/// The regression of `(f_p / p)²` on `p²`, which for a stiff string is the line `f²·(1 + B·p²)`.
#[derive(Default)]
pub(crate) struct StiffString {
    sums: [f64; 6],
    /// Holds `B` near zero until the ranks have this much variance between them.
    ridge: f64,
}

impl StiffString {
    /// A fit for rough frequencies, which believes in stiffness only once a few ranks have spoken.
    pub fn cautious() -> Self {
        Self { ridge: 30.0, ..Self::default() }
    }

    pub fn add(&mut self, rank: usize, hz: f32) {
        // An error of so many hertz matters less the higher the rank.
        let (weight, x, y) = (rank as f64, (rank * rank) as f64, (f64::from(hz) / rank as f64).powi(2));
        self.sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]).for_each(|(sum, term)| *sum += weight * term);
    }

    /// `f²` and `B`.
    fn line(&self) -> (f64, f64) {
        let [count, x, y, xx, xy, _] = self.sums;
        let slope = ((xy - x * y / count) / (xx - x * x / count + self.ridge).max(1e-6)).max(0.0);
        let square = ((y - slope * x) / count).max(1.0);
        (square, slope / square)
    }

    /// `B`.
    pub fn stiffness(&self) -> f32 {
        self.line().1 as f32
    }

    /// The share of the partials' scatter that stiffness explains.
    pub fn confidence(&self) -> f32 {
        let [count, x, y, xx, xy, yy] = self.sums;
        ((xy - x * y / count).powi(2) / ((xx - x * x / count) * (yy - y * y / count)).max(1e-9)) as f32
    }

    pub fn frequency_hz(&self, rank: usize) -> f32 {
        let (square, stiffness) = self.line();
        (rank as f64 * (square * (1.0 + stiffness * (rank * rank) as f64)).sqrt()) as f32
    }
}

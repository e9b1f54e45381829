//! A sound that is known as partials and noise, and needs no analysis.

/// One partial of such a sound, at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackPartial {
    /// The same at every instant that has this partial.
    pub track: usize,
    pub frequency_hz: f32,
    pub amplitude: f32,
    /// Of a cosine, in radians.
    pub phase: f32,
    /// The share of its power that is noise.
    pub bandwidth: f32,
}

/// A sound of one channel that can be read at any time, before its start and after its end too.
pub trait Tracks {
    /// The partials that are sounding, in any order.
    fn partials(&self, time_s: f64) -> Vec<TrackPartial>;

    /// The noise's squared amplitudes, added over one hertz.
    fn noise_density(&self, time_s: f64, hz: f32) -> f32;
}

/// A partial, and the position in the sound at which it was read.
#[derive(Clone, Copy)]
pub(crate) struct ReadPartial {
    pub partial: TrackPartial,
    pub position: i64,
}

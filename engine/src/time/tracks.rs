//! The partials of a sound that is known as tracks, at a reading's heads.

use super::bands::BandHeads;
use crate::dsp::Clock;
use crate::dsp::math::lerp;
use crate::model::{ReadPartial, Reading, Tracks};

/// The partials at a position, from low to high.
pub fn partials_at(tracks: &dyn Tracks, position: i64, clock: Clock) -> Vec<ReadPartial> {
    let partials = tracks.partials(position as f64 / f64::from(clock.rate_hz)).into_iter();
    let heard = partials.filter(|partial| partial.frequency_hz > 0.0);
    let mut partials: Vec<_> = heard.map(|partial| ReadPartial { partial, position }).collect();
    sort(&mut partials);
    partials
}

/// The same at a reading: between its two heads, or at a band's own.
pub fn read_partials(tracks: &dyn Tracks, reading: &Reading, bands: &BandHeads, clock: Clock) -> Vec<ReadPartial> {
    let mut partials = partials_at(tracks, reading.main.position, clock);
    if let Some((head, share)) = reading.other {
        let others = by_track(partials_at(tracks, head.position, clock));
        for ReadPartial { partial, .. } in &mut partials {
            if let Some(ReadPartial { partial: other, .. }) = others(partial.track) {
                partial.frequency_hz *= libm::powf(other.frequency_hz / partial.frequency_hz, share);
                partial.amplitude = lerp(partial.amplitude, other.amplitude, share);
            }
        }
    }
    for (head, position, offset_hops) in bands.positions() {
        let others = by_track(partials_at(tracks, position, clock));
        for read in partials.iter_mut().filter(|read| read.position == reading.main.position) {
            let band = bands.band_at(read.partial.frequency_hz).filter(|band| band.head == Some(head));
            if let Some((band, other)) = band.zip(others(read.partial.track)) {
                *read = other;
                read.partial.amplitude *= band.levelling(offset_hops);
            }
        }
    }
    sort(&mut partials);
    partials
}

fn sort(partials: &mut [ReadPartial]) {
    partials.sort_by(|a, b| a.partial.frequency_hz.total_cmp(&b.partial.frequency_hz));
}

fn by_track(mut partials: Vec<ReadPartial>) -> impl Fn(usize) -> Option<ReadPartial> {
    partials.sort_by_key(|read| read.partial.track);
    move |track| Some(partials[partials.binary_search_by_key(&track, |read| read.partial.track).ok()?])
}

//! Order 2 for the rest, in which each note has its own vibrato and each partial its own beats.
//!
//! A band that holds such a partial is read by a head of its own. That head moves at the input's speed, and leaps by a
//! whole cycle to stay near the playhead. Partials with the same period share one, so those of a note stay in phase.
//! `track` finds a partial's cycle.

mod track;

use super::Capture;
use super::packed::{PackedPartial, PackedRest};
use super::repetition::Repetition;
use super::rhythm::Beat;
use crate::dsp::math::{gain_of_db, lerp};
use crate::dsp::{Clock, Cycle, REGULARITY};
use crate::model::{MOST_NOTES, Player, Series};
use track::Track;

/// Each costs two transforms for each spectrum.
const MOST_HEADS: usize = 8;
/// The strongest partials are looked at, down to so many decibels under the loudest or the lead, every so many hops.
const MOST_PARTIALS: usize = 16;
const FAINTEST_DB: f32 = 40.0;
const SEARCH_HOPS: u32 = 24;
/// Among so many partials some look regular by chance, so each must be this much more so than a lead.
const DOUBT: f32 = 0.2;
/// How far a partial's period may be from a head's, relatively: to join it, and to stay with it.
const SAME_PERIOD: (f32, f32) = (0.03, 0.1);
/// A partial's band reaches this far beyond its frequencies, unless another partial is nearer.
const LOBE_BINS: f32 = 6.0;
/// A swing of so many semitones is a vibrato, which all partials of its note share.
const VIBRATO: f32 = 0.08;
/// The most that a band is raised or lowered to the level that it has at the playhead.
const MOST_LEVELLING_DB: f32 = 12.0;

#[derive(Clone, Copy)]
struct Head {
    period_hops: f32,
    /// From the playhead.
    offset_hops: f32,
    repetition: Repetition,
    has_bands: bool,
}

/// Who reads a bin, and how its level changes from hop to hop.
#[derive(Clone, Copy, Default)]
pub struct Band {
    pub head: Option<u8>,
    pub db_per_hop: f32,
}

impl Band {
    /// The gain that brings what is read so many hops after the playhead to the level that it has there.
    pub fn levelling(self, offset_hops: f32) -> f32 {
        gain_of_db((-self.db_per_hop * offset_hops).clamp(-MOST_LEVELLING_DB, MOST_LEVELLING_DB))
    }
}

pub struct BandHeads {
    clock: Clock,
    bin_hz: f32,
    track: Track,
    heads: [Option<Head>; MOST_HEADS],
    /// One for each bin; and as they were before this search.
    bands: Vec<Band>,
    before: Vec<Band>,
    wait_hops: u32,
    playhead: i64,
}

impl BandHeads {
    pub fn new(clock: Clock, window_samples: usize) -> Self {
        let (bin_hz, bands) = (clock.rate_hz / window_samples as f32, vec![Band::default(); window_samples / 2 + 1]);
        Self {
            clock,
            bin_hz,
            track: Track::new(clock),
            heads: [None; MOST_HEADS],
            before: bands.clone(),
            bands,
            wait_hops: 0,
            playhead: 0,
        }
    }

    pub fn reset(&mut self) {
        if self.positions().next().is_some() {
            self.bands.fill(Band::default());
        }
        (self.heads, self.wait_hops) = ([None; MOST_HEADS], 0);
    }

    pub fn bands(&self) -> &[Band] {
        &self.bands
    }

    pub fn band_at(&self, hz: f32) -> Option<Band> {
        self.bands.get((hz / self.bin_hz + 0.5) as usize).copied()
    }

    /// Each head's number, its position, and how many hops that lies after the playhead.
    pub fn positions(&self) -> impl Iterator<Item = (u8, i64, f32)> {
        let position = |head: Head| self.playhead + (head.offset_hops * self.clock.hop_samples as f32).round() as i64;
        (0..)
            .zip(self.heads)
            .filter_map(move |(index, head)| head.map(|head| (index, position(head), head.offset_hops)))
    }

    /// Moves on by a hop in which the modulation is to gain `gained_hops` on the playhead.
    pub fn advance(&mut self, capture: &Capture, playhead: i64, gained_hops: Option<f32>, beat: Beat) {
        let Some(gained_hops) = gained_hops.filter(|_| capture.near(playhead).is_contested) else {
            return self.reset();
        };
        let hop = capture.hop_at(playhead);
        self.playhead = playhead;
        if self.wait_hops == 0 {
            self.search(capture, beat);
        }
        self.wait_hops = (self.wait_hops + 1) % SEARCH_HOPS;
        for (index, slot) in (0..).zip(&mut self.heads) {
            if slot.take_if(|head| !head.has_bands || !head.repetition.holds(hop, head.period_hops)).is_some() {
                self.bands.iter_mut().filter(|band| band.head == Some(index)).for_each(|band| *band = Band::default());
            }
            if let Some(Head { period_hops, offset_hops, repetition, .. }) = slot {
                // Within half a cycle of the playhead, as far as the note has room for that.
                let earliest =
                    (-0.5 * *period_hops).min((repetition.last - hop) as f32).max((repetition.first - hop) as f32);
                *offset_hops = earliest + (*offset_hops + gained_hops - earliest).rem_euclid(*period_hops);
            }
        }
    }

    fn search(&mut self, capture: &Capture, beat: Beat) {
        std::mem::swap(&mut self.bands, &mut self.before);
        self.bands.fill(Band::default());
        self.heads.iter_mut().flatten().for_each(|head| head.has_bands = false);
        let (rest, hop) = (capture.rest(self.playhead), capture.hop_at(self.playhead));
        let mut notes = [None; MOST_NOTES];
        for index in self.strongest(capture, rest).into_iter().flatten() {
            let partial = rest.partials()[index];
            let note = rest.chord.notes().find(|(_, note)| {
                note.melody.vibrato.norm_sqr().sqrt() > VIBRATO && note.series.is_near(partial.place() * self.bin_hz)
            });
            if note.is_some_and(|(note, _)| notes[note].is_some()) {
                continue;
            }
            let last = self.before[partial.bin()].head;
            self.track.follow(capture, hop, partial);
            let Some((cycle, repetition)) = self
                .track
                .cycle(DOUBT + if last.is_some() { REGULARITY.1 } else { REGULARITY.0 })
                .filter(|(cycle, _)| !beat.locks(cycle))
            else {
                continue;
            };
            let band =
                Band { head: self.join(cycle, repetition, last), db_per_hop: self.track.db_per_hop(cycle.period_hops) };
            match note.filter(|_| cycle.depth_cents > 100.0 * VIBRATO) {
                Some((note, _)) => notes[note] = Some(band),
                None => self.assign_partial(rest.partials(), index, cycle, band),
            }
        }
        self.assign_notes(rest, notes);
    }

    /// The indices of the partials to look at, strongest first. What a lead leaves of its harmonics goes with the lead.
    fn strongest(&self, capture: &Capture, rest: &PackedRest) -> [Option<usize>; MOST_PARTIALS] {
        let (partials, moment) = (rest.partials(), capture.near(self.playhead));
        let loudest = partials.iter().fold(moment.point.db, |top, partial| partial.db().max(top));
        let lead = moment.phase.and(moment.pitch).filter(|_| moment.player == Player::Bank).map(|pitch| Series {
            frequency_hz: pitch.frequency_hz,
            stiffness: 0.0,
            db: 0.0,
        });
        let counts = |partial: &PackedPartial| {
            partial.db() > loudest - FAINTEST_DB
                && !lead.is_some_and(|lead| lead.is_near(partial.place() * self.bin_hz))
        };
        let mut chosen = [None; MOST_PARTIALS];
        for (index, partial) in partials.iter().enumerate().filter(|(_, partial)| counts(partial)) {
            if let Some(place) =
                chosen.iter().position(|other| other.is_none_or(|other: usize| partials[other].db() < partial.db()))
            {
                chosen[place..].rotate_right(1);
                chosen[place] = Some(index);
            }
        }
        chosen
    }

    /// The head for a cycle: the `last` that its partial had, another with that period, or a new one.
    fn join(&mut self, Cycle { period_hops, .. }: Cycle, repetition: Repetition, last: Option<u8>) -> Option<u8> {
        let is_within = |index: &usize, share: f32| {
            self.heads[*index].is_some_and(|head| (head.period_hops / period_hops - 1.0).abs() < share)
        };
        let is_last =
            |index: &usize| is_within(index, SAME_PERIOD.1) && self.heads[*index].is_some_and(|head| !head.has_bands);
        let index = (last.map(usize::from).filter(|index| is_last(index) || is_within(index, 2.0 * SAME_PERIOD.0)))
            .or((0..MOST_HEADS).find(|index| is_within(index, SAME_PERIOD.0)))
            .or(self.heads.iter().position(Option::is_none))?;
        let head =
            self.heads[index].get_or_insert(Head { period_hops, offset_hops: 0.0, repetition, has_bands: false });
        if !std::mem::replace(&mut head.has_bands, true) {
            (head.period_hops, head.repetition) = (lerp(head.period_hops, period_hops, 0.5), repetition);
        }
        Some(index as u8)
    }

    fn assign_partial(&mut self, partials: &[PackedPartial], index: usize, cycle: Cycle, band: Band) {
        let ((low, high), own) = (self.track.range(cycle.period_hops), partials[index]);
        let (low, high) = (low.max(0.9 * own.place()), high.min(1.1 * own.place()));
        let is_neighbour =
            |other: &&PackedPartial| other.db() > own.db() - 20.0 && !(low..=high).contains(&other.place());
        let below = partials[..index].iter().rfind(is_neighbour).map_or(0.0, |other| 0.5 * (other.place() + low));
        let above =
            partials[index + 1..].iter().find(is_neighbour).map_or(f32::MAX, |other| 0.5 * (other.place() + high));
        let (from, to) = ((low - LOBE_BINS).max(below).ceil() as usize, (high + LOBE_BINS).min(above) as usize);
        self.bands.iter_mut().take(to + 1).skip(from).filter(|bin| bin.head.is_none()).for_each(|bin| *bin = band);
    }

    /// Each bin goes with the note that has the nearest harmonic, since the high ones sweep too far to be followed.
    fn assign_notes(&mut self, rest: &PackedRest, notes: [Option<Band>; MOST_NOTES]) {
        if notes.iter().all(Option::is_none) {
            return;
        }
        let centred = rest.chord.0.map(|note| {
            note.map(|note| Series { frequency_hz: crate::model::hz_of_key(note.melody.centre), ..note.series })
        });
        for (bin, band) in self.bands.iter_mut().enumerate().filter(|(_, band)| band.head.is_none()) {
            let distances = centred
                .iter()
                .zip(notes)
                .filter_map(|(series, band)| Some((series.as_ref()?.nearest(bin as f32 * self.bin_hz).1.abs(), band)));
            *band = distances.min_by(|a, b| a.0.total_cmp(&b.0)).and_then(|(_, band)| band).unwrap_or_default();
        }
    }
}

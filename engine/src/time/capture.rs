//! The recent past: the input, its residual, and each hop's measured frame, packed.

use super::packed::{PackedLead, PackedRest};
use crate::dsp::Clock;
use crate::dsp::math::lerp;
use crate::dsp::{Block, Tape, TrackPoint};
use crate::model::{Harmonics, Head, MeasuredFrame, Melody, Onset, Pitch, Player, Reading};

/// The rest is kept once in so many hops, which is as often as Studio mode measures it.
pub const REST_HOPS: i64 = 4;

/// How much further back than the oldest moment the windows reach.
const REACH_S: f32 = 0.25;

/// What was heard at one hop.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub point: TrackPoint,
    pub pitch: Option<Pitch>,
    /// The harmonics' phase, and how many turns it has made since the hop before.
    pub phase: Option<(f32, f32)>,
    pub note: u32,
    pub player: Player,
    /// Whether the vocoder has anything to play.
    pub is_contested: bool,
    /// The latest attack.
    pub onset: Option<Onset>,
}

const SILENCE: Moment = Moment {
    point: TrackPoint { cents: None, db: -180.0 },
    pitch: None,
    phase: None,
    note: 0,
    player: Player::Peaks,
    is_contested: true,
    onset: None,
};

impl Moment {
    pub(crate) fn of(pitch: Option<Pitch>, harmonics: &Harmonics, db: f32) -> Self {
        let point = TrackPoint { cents: pitch.map(|pitch| 1200.0 * libm::log2f(pitch.frequency_hz)), db };
        let phase = harmonics.is_pitched().then_some((harmonics.phase, harmonics.periods + harmonics.steering));
        Self { point, pitch, phase, ..SILENCE }
    }
}

pub struct Capture {
    pub input: Tape,
    pub residual: Tape,
    /// An attack that may lie beyond the newest moment.
    pub newest_onset: Option<Onset>,
    /// A hop at which the rest is kept.
    rest_phase: i64,
    hop_samples: i64,
    rate_hz: f32,
    moments: Vec<(Moment, PackedLead)>,
    rests: Vec<PackedRest>,
    /// The hops that are held, counted from the start of the input.
    hops: std::ops::Range<i64>,
}

impl Capture {
    pub fn new(clock: Clock, channels: usize, seconds: f32) -> Self {
        Self::with_tapes(clock, seconds, || Tape::new(channels, ((seconds + REACH_S) * clock.rate_hz) as usize))
    }

    /// The same in half the memory: only what the live windows reach is kept exactly.
    pub(crate) fn compact(clock: Clock, channels: usize, seconds: f32) -> Self {
        let [exact, all] = [REACH_S, seconds + REACH_S].map(|seconds| (seconds * clock.rate_hz) as usize);
        Self::with_tapes(clock, seconds, || Tape::with_archive(channels, exact, all))
    }

    fn with_tapes(clock: Clock, seconds: f32, tape: impl Fn() -> Tape) -> Self {
        let moments = vec![(SILENCE, PackedLead::WHOLE); clock.hops_in(seconds)];
        Self {
            input: tape(),
            residual: tape(),
            newest_onset: None,
            rest_phase: 0,
            hop_samples: clock.samples(1),
            rate_hz: clock.rate_hz,
            rests: vec![PackedRest::default(); moments.len() / REST_HOPS as usize + 2],
            moments,
            hops: 0..0,
        }
    }

    /// Forgets everything. The input goes on from `input_position`, and the next moment is one hop after `position`.
    pub fn restart(&mut self, input_position: i64, position: i64) {
        self.input.restart(input_position);
        self.residual.restart(position);
        let next = position.div_euclid(self.hop_samples) + 1;
        (self.hops, self.newest_onset, self.rest_phase) = (next..next, None, next);
        *self.rest_mut(next) = PackedRest::default();
    }

    /// The position of the newest moment.
    pub fn live(&self) -> i64 {
        (self.hops.end - 1) * self.hop_samples
    }

    pub fn oldest(&self) -> i64 {
        self.hops.start * self.hop_samples
    }

    pub fn hop_at(&self, position: i64) -> i64 {
        (position + self.hop_samples / 2).div_euclid(self.hop_samples)
    }

    pub fn moment(&self, hop: i64) -> Option<&Moment> {
        self.hops.contains(&hop).then(|| &self.moments[hop.rem_euclid(self.moments.len() as i64) as usize].0)
    }

    /// The lead that is nearest to a position.
    pub(super) fn lead(&self, position: i64) -> &PackedLead {
        let hop = self.hop_at(position.min(self.live()));
        let (_, lead) = &self.moments[hop.rem_euclid(self.moments.len() as i64) as usize];
        if self.hops.contains(&hop) { lead } else { &PackedLead::WHOLE }
    }

    /// The lead's melody at any position.
    pub(crate) fn melody(&self, position: i64) -> Option<Melody> {
        let (near, at) = (self.lead(position).melody?, self.hop_at(position) * self.hop_samples);
        let other = self.lead(at + (position - at).signum() * self.hop_samples).melody;
        Some(other.map_or(near, |other| near.towards(other, (position - at).abs() as f32 / self.hop_samples as f32)))
    }

    /// The same between a reading's heads.
    pub(crate) fn melody_of(&self, reading: &Reading) -> Option<Melody> {
        let other = reading.other.and_then(|(head, share)| Some((self.melody(head.position)?, share)));
        self.melody(reading.main.position).map(|main| other.map_or(main, |(other, share)| main.towards(other, share)))
    }

    /// The rest that is nearest to a position.
    pub(super) fn rest(&self, position: i64) -> &PackedRest {
        let hop = (self.hop_at(position) + REST_HOPS / 2).min(self.hops.end - 1).max(self.hops.start);
        &self.rests[self.rest_index(hop)]
    }

    fn rest_mut(&mut self, hop: i64) -> &mut PackedRest {
        let index = self.rest_index(hop);
        &mut self.rests[index]
    }

    fn rest_index(&self, hop: i64) -> usize {
        (hop - self.rest_phase).div_euclid(REST_HOPS).rem_euclid(self.rests.len() as i64) as usize
    }

    /// The moment nearest to a position, or to the live edge if that is beyond it.
    pub fn near(&self, position: i64) -> &Moment {
        self.moment(self.hop_at(position.min(self.live()))).unwrap_or(&SILENCE)
    }

    /// Forgets everything, for an input that starts at zero and frames that lie `lookahead_samples` before its end.
    pub(crate) fn start(&mut self, lookahead_samples: i64) {
        self.restart(0, -lookahead_samples);
        self.residual.restart(0);
    }

    /// Forgets everything, and goes on from the same positions.
    pub(crate) fn forget(&mut self) {
        self.restart(self.input.end(), self.live());
        self.residual.restart(self.input.end());
    }

    /// Keeps the frame that lies one hop after the newest. The `offset` is that of these channels, which a guide's frame lacks.
    pub(crate) fn keep(&mut self, frame: &MeasuredFrame, offset: [f32; 2]) {
        let harmonics = &frame.lead.harmonics;
        let pitch = frame.lead.pitch.zip(frame.pitch_hz()).map(|(pitch, frequency_hz)| Pitch { frequency_hz, ..pitch });
        if (self.hops.end - self.rest_phase) % REST_HOPS == 0 {
            self.rest_mut(self.hops.end).pack(&frame.rest);
        }
        let moment = Moment {
            note: frame.lead.note,
            player: frame.player(),
            is_contested: frame.rest.idle_hops == 0,
            onset: frame.onset,
            ..Moment::of(pitch, harmonics, frame.level_db())
        };
        self.push(moment, PackedLead::of(&frame.lead, offset));
    }

    /// Keeps a moment without its frame.
    pub(crate) fn keep_moment(&mut self, moment: Moment) {
        self.push(moment, PackedLead::WHOLE);
    }

    /// Copies its next hop from a longer capture, through `buffer`.
    pub fn copy_hop(&mut self, from: &Self, buffer: &mut Block) {
        for (from, to) in [(&from.input, &mut self.input), (&from.residual, &mut self.residual)] {
            (0..to.channels()).for_each(|channel| from.read(channel, to.end(), &mut buffer[channel]));
            to.record(buffer);
        }
        let (hop, position) = (self.hops.end, self.hops.end * self.hop_samples);
        self.rest_phase = from.rest_phase;
        if hop == self.hops.start || (hop - self.rest_phase) % REST_HOPS == 0 {
            *self.rest_mut(hop) = from.rests[from.rest_index(hop)];
        }
        self.push(from.moment(hop).copied().unwrap_or(SILENCE), *from.lead(position));
    }

    fn push(&mut self, moment: Moment, lead: PackedLead) {
        let room = self.moments.len() as i64;
        self.moments[self.hops.end.rem_euclid(room) as usize] = (moment, lead);
        self.hops = self.hops.start.max(self.hops.end + 1 - room)..self.hops.end + 1;
    }

    /// The pitch and phase at any position, between two moments of one note.
    pub fn head(&self, position: i64) -> Head {
        let hop = position.div_euclid(self.hop_samples);
        let share = (position - hop * self.hop_samples) as f32 / self.hop_samples as f32;
        let (before, after) = (self.near(hop * self.hop_samples), self.near((hop + 1) * self.hop_samples));
        if let (Some(from), Some(to), Some((phase, _)), Some((_, turns))) =
            (before.pitch, after.pitch, before.phase, after.phase)
            && before.note == after.note
        {
            let pitch = Pitch { frequency_hz: lerp(from.frequency_hz, to.frequency_hz, share), ..from };
            return Head { position, pitch: Some(pitch), phase: Some(phase + share * turns) };
        }
        let (moment, offset) = (self.near(position), position - self.hop_at(position) * self.hop_samples);
        let phase = moment
            .phase
            .zip(moment.pitch)
            .map(|((phase, _), pitch)| phase + offset as f32 * pitch.frequency_hz / self.rate_hz);
        Head { position, pitch: moment.pitch, phase }
    }

    /// The last attack up to a position, and the first after it within `reach` samples.
    pub fn onsets_around(&self, position: i64, reach: i64) -> [Option<Onset>; 2] {
        let hop = self.hop_at(position);
        let known = (hop - 2..=hop + 1 + reach / self.hop_samples).filter_map(|hop| self.moment(hop)?.onset);
        let mut found = [None; 2];
        for onset in known.chain(self.newest_onset) {
            if onset.position > position {
                found[1] = Some(onset).filter(|onset| onset.position <= position + reach);
                break;
            }
            found[0] = Some(onset);
        }
        found
    }
}

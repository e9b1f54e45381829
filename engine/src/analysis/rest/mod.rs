//! Measures the rest: `peaks` finds the peaks of the residual's spectrum, and `tracks` links them in time. `pitches` reads
//! them as notes: `notes` ranks them, and `chord` follows those notes. `texture` says what kind of sound they make.

mod chord;
mod notes;
pub mod peaks;
mod pitches;
mod texture;
pub mod tracks;

pub(crate) use pitches::NoteAnalyzer;

use super::onsets::OnsetFinder;
use crate::dsp::math::smoothstep;
use crate::dsp::{Clock, Framing, Tape, WindowShape};
use crate::model::{MeasuredFrame, Onset, Rest, Schedule, Spectrum};
use peaks::PeakFinder;
use tracks::Tracker;

/// While a lead leaves nothing pitched, the residual is looked at only once in so many hops.
const WATCH_HOPS: i64 = 12;
/// Beside a lead, what lies below this is reverb, creak or the lead's own roughness, and has a pitch although it holds no
/// partial. Breath and consonants lie above it, and the vocoder would smear them.
const PITCHED_BELOW_HZ: f32 = 1000.0;
/// The vocoder is needed for this share of the power below it: under a note, where 30 dB down is masked, and between
/// notes, where it tells creak from a consonant.
const LOW_SHARE: (f32, f32) = (1e-3, 0.3);
/// It is also needed for this share in partials that have held for about this long: under a note, and between
/// notes, where some of a consonant's peaks hold by chance.
const STEADY_SHARE: (f32, f32) = (1e-4, 0.05);
const STEADY_S: (f32, f32) = (0.03, 0.07);
/// Partials that have held for this long are another source's beyond doubt. A smaller share of them will do, and they
/// count for up to so long after they were last seen, since each change of the lead's note hides them. They earn that time
/// so many times as fast as they spend it: a note's end may splash on an old track for a moment.
const LASTING_S: f32 = 0.2;
const LASTING_SHARE: f32 = 1e-5;
const RELEASE: (f32, f32) = (0.4, 4.0);
/// Spectra that lie so few hops apart tell a frequency by how far its phase has turned, which saves a transform. Over a
/// longer step that frequency lags, and sooner beside a lead, whose remains move with its vibrato.
const UNAMBIGUOUS_STEP: (usize, usize) = (1, 2);
/// The spectrum is cut into peaks every so many hops: a seventh of the window, and half of that beside a lead. A mode that plays
/// it more often carries the peaks on, except for this long after an attack, while the new partials grow into the window, or
/// once the power has grown by this ratio.
const CUT_HOPS: (usize, usize) = (4, 2);
const ATTACK_S: f32 = 0.03;
const SWELL: f32 = 1.5;

pub(crate) struct RestAnalyzer {
    clock: Clock,
    framing: Framing,
    overlap_hops: usize,
    finder: PeakFinder,
    tracker: Tracker,
    notes: NoteAnalyzer,
    /// Of the last spectrum, and of the last that was cut into peaks.
    position: i64,
    cut_position: i64,
    window: WindowShape,
    is_pitched: bool,
    /// Up to where lasting partials count.
    lasting_until: i64,
}

impl RestAnalyzer {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let (finder, read) = (PeakFinder::new(clock, schedule.ensemble, channels), schedule.ensemble.read);
        Self {
            clock,
            framing: schedule.ensemble,
            overlap_hops: schedule.overlap_hops(),
            tracker: Tracker::new(finder.blank_spectrum().bins.len()),
            finder,
            notes: NoteAnalyzer::new(CUT_HOPS.0 as f32 * clock.hop_s(), (read.0 + read.1) as f32 * clock.hop_s()),
            position: i64::MIN / 2,
            cut_position: i64::MIN / 2,
            window: WindowShape::Usual,
            is_pitched: true,
            lasting_until: i64::MIN,
        }
    }

    pub fn blank_spectrum(&self) -> Spectrum {
        self.finder.blank_spectrum()
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        self.notes.reset();
        (self.position, self.cut_position, self.is_pitched) = (i64::MIN / 2, i64::MIN / 2, true);
        self.lasting_until = i64::MIN;
    }

    /// Measures the frame's rest if that is due. `is_lead_near` says that the residual's newest part still holds a lead.
    /// A guide has the peaks already, and only the bins are these channels' own.
    pub fn advance(
        &mut self,
        residual: &Tape,
        onsets: &OnsetFinder,
        is_lead_near: bool,
        guide: Option<&Rest>,
        frame: &mut MeasuredFrame,
    ) {
        if let Some(guide) = guide {
            if guide.is_new {
                self.finder.transform_with(guide.window, residual, frame.position, &mut frame.rest.spectrum);
            }
            return frame.rest.adopt(guide);
        }
        let hop = residual.end() / self.clock.samples(1) - 1;
        let is_wanted =
            frame.rest.idle_hops <= self.overlap_hops || !is_lead_near || !frame.has_lead() || hop % WATCH_HOPS == 0;
        frame.rest.is_new = is_wanted && hop % self.framing.step as i64 == 0;
        frame.rest.is_carried = false;
        if frame.rest.is_new {
            frame.rest.window = if is_lead_near { WindowShape::Lopsided } else { WindowShape::Usual };
            let [start, end] = [-self.clock.samples(self.framing.read.0), self.clock.samples(self.framing.read.1)];
            frame.rest.onset =
                onsets.before(frame.position + end).filter(|onset| onset.position > frame.position + start);
            let has_prelude = self.transform(residual, frame.position, &mut frame.rest);
            if hop % CUT_HOPS.0 as i64 == 0 {
                let step_s = self.cut(residual, has_prelude, frame);
                self.notes.analyse(step_s, &frame.lead, &mut frame.rest);
                self.find_pitched(is_lead_near, frame);
            } else if !has_prelude || frame.lead.is_taken() && hop % CUT_HOPS.1 as i64 == 0 || self.is_changing(frame) {
                let step_s = self.cut(residual, has_prelude, frame);
                self.notes.rank(step_s, &frame.lead, &mut frame.rest);
            } else {
                frame.rest.is_carried = true;
            }
        }
        frame.rest.idle_hops = if self.is_pitched { 0 } else { frame.rest.idle_hops.saturating_add(1) };
    }

    /// Fills in the spectrum around the frame, and A, F, C and W.
    pub fn measure(&mut self, residual: &Tape, frame: &mut MeasuredFrame) {
        let has_prelude = self.transform(residual, frame.position, &mut frame.rest);
        let step_s = self.cut(residual, has_prelude, frame);
        self.notes.analyse(step_s, &frame.lead, &mut frame.rest);
    }

    /// Whether the last peaks may no longer be those of the bins: after an attack, or as a sound swells out of nothing.
    fn is_changing(&self, MeasuredFrame { position, rest, .. }: &MeasuredFrame) -> bool {
        let is_young = |onset: Onset| ((position - onset.position) as f32) < ATTACK_S * self.clock.rate_hz;
        rest.onset.is_some_and(is_young) || rest.spectrum.power_of_bins() > SWELL * rest.sound.amplitude.powi(2)
    }

    /// Cuts the bins into peaks, and follows their tracks. Gives the time since the last cut.
    fn cut(&mut self, residual: &Tape, has_prelude: bool, frame: &mut MeasuredFrame) -> f32 {
        let MeasuredFrame { position, lead, rest, .. } = frame;
        let lead_power = lead.taken_power();
        if has_prelude && self.framing.step <= if lead.is_taken() { UNAMBIGUOUS_STEP.0 } else { UNAMBIGUOUS_STEP.1 } {
            rest.spectrum.cut_after(&rest.prelude, self.framing, lead_power);
        } else {
            self.finder.differentiate(rest.window, residual, *position);
            self.finder.cut_beside(lead_power, &mut rest.spectrum);
        }
        let travelled = (*position - std::mem::replace(&mut self.cut_position, *position)).abs();
        let step_s = travelled.min(self.clock.samples(WATCH_HOPS as usize)) as f32 / self.clock.rate_hz;
        self.tracker.follow(&mut rest.spectrum, step_s);
        step_s
    }

    /// Fills in the bins, and says whether the last ones lie a step earlier in the same window.
    fn transform(&mut self, residual: &Tape, position: i64, rest: &mut Rest) -> bool {
        std::mem::swap(&mut rest.spectrum.bins, &mut rest.prelude);
        self.finder.transform_with(rest.window, residual, position, &mut rest.spectrum);
        let travelled = (position - std::mem::replace(&mut self.position, position)).abs();
        std::mem::replace(&mut self.window, rest.window) == rest.window
            && travelled == self.clock.samples(self.framing.step)
    }

    /// Without a lead everything counts as pitched, since a mix has more partials than can be told apart.
    fn find_pitched(&mut self, is_lead_near: bool, MeasuredFrame { lead, rest, .. }: &mut MeasuredFrame) {
        let has_lead = lead.presence > 0.0 || is_lead_near;
        rest.pitched_below_hz = if has_lead { PITCHED_BELOW_HZ } else { f32::INFINITY };
        let (mut steady, mut lasting, mut low) = (0.0, 0.0, 0.0);
        for peak in &rest.spectrum.peaks {
            steady += peak.power * peak.tonality * smoothstep(peak.held_s, STEADY_S.0, STEADY_S.1);
            lasting +=
                if peak.held_s > LASTING_S && !lead.is_near_harmonic(peak.frequency_hz) { peak.power } else { 0.0 };
            low += if peak.frequency_hz < PITCHED_BELOW_HZ { peak.power } else { 0.0 };
        }
        let total = lead.taken_power() + rest.sound.amplitude.powi(2);
        if lasting > LASTING_SHARE * total && lead.is_taken() {
            let earned = (RELEASE.1 * self.clock.samples(CUT_HOPS.0) as f32) as i64;
            let latest = self.position + (RELEASE.0 * self.clock.rate_hz) as i64;
            self.lasting_until = (self.lasting_until.max(self.position) + earned).min(latest);
        }
        let [least_steady, least_low] =
            [STEADY_SHARE, LOW_SHARE].map(|shares| if lead.is_taken() { shares.0 } else { shares.1 });
        self.is_pitched =
            !has_lead || self.position < self.lasting_until || steady > least_steady * total || low > least_low * total;
    }
}

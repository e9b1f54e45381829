//! Where a freeze is best held. A finger is never exact, so it may fall on a consonant, between two notes, or on the far
//! swing of a vibrato. What was meant is the nearest note, at its centre. Automation is exact, and falls on a note's attack.

use super::Capture;
use crate::dsp::Clock;
use crate::dsp::math::gain_of_db;
use crate::model::{Player, key_of_hz};

/// How far from the press a note is looked for.
pub const REACH_S: f32 = 0.2;
/// What costs as much as lying that far away: being so many semitones off the centre, and so many decibels off the level.
const OFF_CENTRE: f32 = 0.4;
const OFF_LEVEL_DB: f32 = 8.0;
/// In the same measure, the cost of a moment between two notes, and of one without a lead.
const MOVING: f32 = 1.5;
const UNPITCHED: f32 = 3.0;
/// The level that counts is that within this time of the press.
const NEAR_S: f32 = 0.08;
/// The long window hears an attack this long before it. So long after, the attack has left the window, and a chord is no
/// longer taken for a lead.
const ATTACK_S: (f32, f32) = (0.05, 0.13);

pub fn best_place(capture: &Capture, pressed: i64, clock: Clock) -> i64 {
    let [before, after] = [ATTACK_S.0, ATTACK_S.1].map(|seconds| clock.samples(clock.hops_in(seconds)));
    let has_lead = |from: i64| [from, from + after].iter().all(|at| capture.near(*at).player == Player::Bank);
    let attack = capture.near(pressed + before).onset.filter(|_| !has_lead(pressed));
    let pressed = attack.map_or(pressed, |attack| (attack.position + after).min(capture.live()).max(pressed));
    if has_lead(pressed) { centre_of_note(capture, pressed, clock) } else { pressed }
}

fn centre_of_note(capture: &Capture, pressed: i64, clock: Clock) -> i64 {
    let around = |reach_s: f32| {
        let reach = clock.hops_in(reach_s) as i64;
        (-reach..=reach)
            .map(move |hops| pressed + hops * clock.samples(1))
            .filter(|position| *position <= capture.live().max(pressed))
    };
    // A note's first and last moments are quieter than what was meant.
    let is_held = |position: &i64| capture.melody(*position).is_some_and(|melody| melody.is_held);
    let sung =
        around(NEAR_S).filter(is_held).map(|position| capture.near(position)).filter(|moment| moment.phase.is_some());
    let (power, count) =
        sung.fold((0.0, 0.0), |(power, count), moment| (power + gain_of_db(2.0 * moment.point.db), count + 1.0));
    let level_db = if count > 0.0 { 10.0 * libm::log10f(power / count) } else { capture.near(pressed).point.db };
    let cost = |position: i64| {
        let (moment, distance) =
            (capture.near(position), (position - pressed).abs() as f32 / (REACH_S * clock.rate_hz));
        let fault =
            capture.melody(position).zip(moment.phase.and(moment.pitch)).map_or(UNPITCHED, |(melody, pitch)| {
                // A note's centre is known better once it has lasted a little.
                let later =
                    capture.melody(position + clock.samples(clock.hops_in(NEAR_S))).filter(|later| later.is_held);
                let off = (key_of_hz(pitch.frequency_hz) - later.unwrap_or(melody).centre).abs();
                1.0 - pitch.clarity + if melody.is_held { (off / OFF_CENTRE).min(MOVING) } else { MOVING }
            });
        distance + fault + (moment.point.db - level_db).abs() / OFF_LEVEL_DB
    };
    around(REACH_S)
        .map(|position| (position, cost(position)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(pressed, |best| best.0)
}

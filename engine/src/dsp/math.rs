//! Small functions for the inner loops. Angles are in turns, so that wrapping one is a subtraction.

use std::f32::consts::{PI, TAU};

use super::Complex32;
pub use crate::deprecated::math::*;

/// Added to a power before a division, so that silence gives zero and not NaN.
pub const TINY: f32 = 1e-30;

/// Adding and then subtracting this rounds a float below 2²² to a whole number, on any processor.
pub const ROUNDER: f32 = 12_582_912.0;

/// sin(πx) / x and cos(πx) as polynomials in x², highest power first; within 2e-7 for |x| ≤ 1/2.
pub const HALF_SINE: [f32; 6] = [-0.007_033_486_6, 0.082_053_91, -0.599_253_06, 2.550_163_5, -5.167_712_7, PI];
pub const HALF_COSINE: [f32; 6] = [-0.024_417_305, 0.234_951_74, -1.335_215_6, 4.058_709_6, -4.934_802, 1.0];

/// A sample louder than +60 dBFS is a fault upstream, and one under -240 dBFS would only slow the arithmetic. Both are
/// heard as silence, as are NaN and infinity.
#[inline(always)]
pub(crate) fn sanitize(sample: f32) -> f32 {
    if (1e-12..1e3).contains(&sample.abs()) { sample } else { 0.0 }
}

pub fn gain_of_db(db: f32) -> f32 {
    libm::powf(10.0, db / 20.0)
}

pub fn ratio_of_semitones(semitones: f32) -> f32 {
    libm::exp2f(semitones / 12.0)
}

#[inline(always)]
pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// The minimum of two numbers, in one instruction: `f32::min` spends two more on NaN.
#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The maximum of two numbers, in one instruction.
#[inline(always)]
pub(crate) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
#[inline(always)]
pub(crate) fn smoothstep(value: f32, from: f32, to: f32) -> f32 {
    let share = ((value - from) * (1.0 / (to - from))).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

#[inline(always)]
pub fn round(value: f32) -> f32 {
    (value + ROUNDER) - ROUNDER
}

/// The same angle, within half a turn of zero.
#[inline(always)]
pub fn wrap(turns: f32) -> f32 {
    turns - round(turns)
}

/// Moves a value to zero by at most `step`.
#[inline(always)]
pub(crate) fn toward_zero(value: f32, step: f32) -> f32 {
    value - value.max(-step).min(step)
}

/// Moves a value to a target by at most `step`.
#[inline(always)]
pub(crate) fn approach(value: f32, target: f32, step: f32) -> f32 {
    target + toward_zero(value - target, step)
}

/// The point of the unit circle at an angle, found by doubling half of it.
#[inline(always)]
pub fn turn(turns: f32) -> Complex32 {
    let x = wrap(turns);
    let (sine, cosine) = (x * polynomial(HALF_SINE, x * x), polynomial(HALF_COSINE, x * x));
    Complex32::new(1.0 - 2.0 * sine * sine, 2.0 * sine * cosine)
}

#[inline(always)]
fn polynomial([a, b, c, d, e, f]: [f32; 6], x: f32) -> f32 {
    ((((a * x + b) * x + c) * x + d) * x + e) * x + f
}

/// The powers of a [`turn`], from the first. Four are worked out side by side, so that none waits for the last.
#[inline(always)]
pub(crate) fn multiples_of_turn(turns: f32) -> impl Iterator<Item = Complex32> {
    let first = turn(turns);
    let second = first * first;
    let (mut next, step) = ([first, second, second * first, second * second], second * second);
    std::iter::repeat_with(move || {
        let [now, second, third, fourth] = next;
        next = [second, third, fourth, now * step];
        now
    })
}

/// The angle of a complex number, within a float's rounding.
#[inline(always)]
pub fn angle(value: Complex32) -> f32 {
    // atan(x) / x from 0 to 1, as a polynomial in x² (Abramowitz and Stegun, 4.4.49).
    const TERMS: [f32; 8] =
        [-0.016_165_737, 0.042_909_614, -0.075_289_64, 0.106_562_64, -0.142_089, 0.199_935_51, -0.333_331_45, 1.0];
    let (across, along) = (value.im.abs(), value.re.abs());
    let (less, more) = if across > along { (along, across) } else { (across, along) };
    let ratio = less / (more + f32::MIN_POSITIVE);
    let eighth = ratio / TAU * TERMS.iter().fold(0.002_866_225_7, |sum, term| sum * (ratio * ratio) + term);
    let quarter = if across > along { 0.25 - eighth } else { eighth };
    (if value.re < 0.0 { 0.5 - quarter } else { quarter }).copysign(value.im)
}

/// The size of a complex number. The product of two faint phasors is a float, but its square is not: it would be flushed
/// to zero while the parts themselves are left.
#[inline(always)]
pub(crate) fn magnitude(value: Complex32) -> f32 {
    (f64::from(value.re).powi(2) + f64::from(value.im).powi(2)).sqrt() as f32
}

/// The gain that takes a sound from one power to another. It is 1 for silence, and at most 120 dB.
#[inline(always)]
pub(crate) fn gain_between(from_power: f32, to_power: f32) -> f32 {
    ((to_power + TINY).sqrt() / (from_power + TINY).sqrt()).min(1e6)
}

/// How far from the middle of three even points, which is the highest, the parabola through them has its top.
#[inline(always)]
pub(crate) fn top_offset(before: f32, top: f32, after: f32) -> f32 {
    (0.5 * (after - before) / ((top - before) + (top - after) + TINY)).clamp(-0.5, 0.5)
}

/// The height of the cosine through three even points, of which the middle one is the highest and above zero. A parabola
/// falls short of a high note's.
#[inline(always)]
pub(crate) fn cosine_top(before: f32, top: f32, after: f32) -> f32 {
    let cosine = 0.5 * (before + after) / top;
    (top * top + 0.25 * (after - before).powi(2) / (1.0 - cosine * cosine).max(1e-4)).sqrt()
}

/// A base-2 logarithm within 0.01, for comparing levels.
#[inline(always)]
pub fn rough_log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let fraction = (bits & 0x7f_ffff) as f32 / 8_388_608.0;
    ((bits >> 23) as i32 - 127) as f32 + fraction + 0.346 * fraction * (1.0 - fraction)
}

/// The inverse, within 0.5 %, for exponents that a float can hold.
#[inline(always)]
pub fn rough_exp2(exponent: f32) -> f32 {
    // The lowest bits of a rounded sum are the integer. This vectorizes, and a cast does not.
    let rounded = (exponent - 0.5) + ROUNDER;
    let fraction = exponent - (rounded - ROUNDER);
    f32::from_bits(rounded.to_bits().wrapping_add(127) << 23) * (1.0 + fraction * (0.656 + 0.344 * fraction))
}

/// A Hann window, for `place` from -1 to 1.
#[inline(always)]
pub fn hann(place: f32) -> f32 {
    0.5 + 0.5 * turn(0.5 * place.clamp(-1.0, 1.0)).re
}

/// The weights of four evenly spaced points in the cubic through them, at `share` of the way from the second to the
/// third.
#[inline(always)]
pub fn cubic_weights(share: f32) -> [f32; 4] {
    let (before, after, last) = (share + 1.0, share - 1.0, share - 2.0);
    [
        -share * after * last * (1.0 / 6.0),
        before * after * last / 2.0,
        -before * share * last / 2.0,
        before * share * after * (1.0 / 6.0),
    ]
}

/// Smooths in place, forwards and then backwards, so that nothing moves. `width` is in items, and may vary.
pub fn smooth(values: &mut [f32], width: impl Fn(usize) -> f32) {
    let count = values.len();
    let mut state = values.first().copied().unwrap_or(0.0);
    let mut step = |index: usize| {
        let share = 1.0 / (1.0 + width(index));
        state = state * (1.0 - share) + (values[index] * share + TINY);
        values[index] = state;
    };
    (0..count).for_each(&mut step);
    (0..count).rev().for_each(step);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turn_and_angle_match_the_standard_library() {
        for step in -3000..3000 {
            let turns = step as f32 / 1024.0;
            let (sine, cosine) = (std::f64::consts::TAU * f64::from(turns)).sin_cos();
            assert!((turn(turns) - Complex32::new(cosine as f32, sine as f32)).norm() < 1e-6, "{turns}");
            assert!(
                wrap(angle(Complex32::new(cosine as f32, sine as f32) * 1e-9) - wrap(turns)).abs() < 1e-7,
                "{turns}"
            );
        }
    }

    #[test]
    fn sizes_gains_and_tops_hold_at_both_ends_of_a_floats_range() {
        let _mode = crate::dsp::FloatMode::enter();
        for scale in [1e-30, 1e-20, 1.0, 1e30] {
            assert!((magnitude(Complex32::new(3.0 * scale, 4.0 * scale)) / scale - 5.0).abs() < 1e-5);
        }
        assert_eq!([gain_between(0.0, 0.0), gain_between(0.0, 1e12), gain_between(1.0, 4.0)], [1.0, 1e6, 2.0]);
        assert_eq!([top_offset(0.0, 0.0, 0.0), top_offset(1_f32.next_down(), 1.0, 1.0)], [0.0, 0.5]);
    }

    #[test]
    fn the_rough_logarithm_and_its_inverse_are_within_a_hundredth() {
        for step in -400..400 {
            let exponent = step as f32 * 0.173;
            assert!((rough_exp2(exponent) / exponent.exp2() - 1.0).abs() < 0.005);
            assert!((rough_log2(exponent.exp2()) - exponent).abs() < 0.01);
        }
    }
}

//! Plain loops, compiled once for each width of SIMD vector and chosen at run time.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};
use wide::{f32x4, f32x8};

use super::math::lesser;

/// The width of the vectors that short runs of values are worked on in, whatever the processor's own.
pub(crate) const LANES: usize = 8;

/// Runs `work` with the processor's widest vectors. Only what is inlined gains, so mark the closure, and what it calls,
/// `#[inline(always)]`. Let it only call a function: the compiler knows that arguments do not overlap, and of what a closure
/// captures it does not.
#[inline(always)]
pub fn vectorized<R>(work: impl FnMut() -> R) -> R {
    // A closure that is called as `FnOnce` goes through a shim that is not inlined.
    struct Work<F>(F);

    impl<R, F: FnMut() -> R> WithSimd for Work<F> {
        type Output = R;

        #[inline(always)]
        fn with_simd<S: Simd>(mut self, _: S) -> R {
            (self.0)()
        }
    }
    Arch::new().dispatch(Work(work))
}

/// Adds in eight lanes, so that it vectorizes, and gives the same bits whatever the processor's own width.
#[inline(always)]
pub(crate) fn sum(values: &[f32]) -> f32 {
    let (eights, rest) = values.as_chunks::<8>();
    let lanes = eights.iter().fold([0.0; 8], |sums, eight| std::array::from_fn(|lane| sums[lane] + eight[lane]));
    lanes.iter().chain(rest).sum()
}

/// The sum of the products of two slices of one length, added as in [`sum`].
#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((eights, rest), (others, other_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let pairs = eights.iter().zip(others);
    let lanes = pairs.fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    lanes.iter().sum::<f32>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// The values from `start` on, and zeros beyond the last.
#[inline(always)]
pub(crate) fn lanes_from(values: &[f32], start: usize) -> f32x8 {
    let mut padded = [0.0; LANES];
    let lanes = match values[start..].first_chunk() {
        Some(lanes) => lanes,
        None => {
            padded[..values.len() - start].copy_from_slice(&values[start..]);
            &padded
        }
    };
    f32x8::from_array(*lanes)
}

/// The first values of a range, and zeros beyond its end.
#[inline(always)]
pub(crate) fn first_lanes(values: &[f32], range: Range<usize>) -> f32x8 {
    lanes_from(values, range.start) & mask(range.len())
}

/// The least of the first values of a range, and its lane.
#[inline(always)]
pub(crate) fn least_lane(values: &[f32], range: Range<usize>) -> (f32, usize) {
    let lanes = mask(range.len()).select(lanes_from(values, range.start), f32x8::splat(f32::INFINITY));
    let [a, b, c, d, e, f, g, h] = lanes.to_array();
    let [a, b, c, d] = f32x4::from_array([a, b, c, d]).fast_min(f32x4::from_array([e, f, g, h])).to_array();
    let least = lesser(lesser(a, c), lesser(b, d));
    (least, lanes.simd_eq(f32x8::splat(least)).to_bitmask().trailing_zeros() as usize % LANES)
}

/// Has all bits set in its first lanes.
#[inline(always)]
fn mask(count: usize) -> f32x8 {
    static BITS: [u32; 2 * LANES] = [!0, !0, !0, !0, !0, !0, !0, !0, 0, 0, 0, 0, 0, 0, 0, 0];
    let bits: [u32; LANES] = BITS[LANES.saturating_sub(count)..].first_chunk().copied().unwrap_or_default();
    pulp::bytemuck::cast(bits)
}

/// The sum of a range that is seldom longer than a vector. Up to there, its time does not depend on its length.
#[inline(always)]
pub(crate) fn short_sum(values: &[f32], range: Range<usize>) -> f32 {
    let (mut sums, mut start) = (first_lanes(values, range.clone()), range.start + LANES);
    while start < range.end {
        (sums, start) = (sums + first_lanes(values, start..range.end), start + LANES);
    }
    total(sums)
}

/// Adds the lanes in pairs, which is quicker than one after the other, and the same on every processor.
#[inline(always)]
pub(crate) fn total(lanes: f32x8) -> f32 {
    let [a, b, c, d, e, f, g, h] = lanes.to_array();
    let [a, b, c, d] = (f32x4::from_array([a, b, c, d]) + f32x4::from_array([e, f, g, h])).to_array();
    (a + c) + (b + d)
}

/// Adds to `out` each value times its weight.
#[inline(always)]
pub(crate) fn add_products(values: &[f32], weights: &[f32], out: &mut [f32]) {
    for (out, (value, weight)) in out.iter_mut().zip(values.iter().zip(weights)) {
        *out += value * weight;
    }
}

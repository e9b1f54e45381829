//! Plain loops, compiled once for each width of SIMD vector and chosen at run time.

use pulp::{Arch, Simd, WithSimd};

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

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

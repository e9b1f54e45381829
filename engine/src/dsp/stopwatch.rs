//! Times the stages for the benchmark. Without the `stopwatch` feature it compiles to nothing.

#[derive(Clone, Copy)]
pub(crate) enum Stage {
    /// Everything outside the others, the time between blocks included.
    Host,
    Pitch,
    Spectrum,
    Harmonics,
    Residual,
    Time,
    Effects,
    Bank,
    Peaks,
}

#[cfg(not(feature = "stopwatch"))]
#[inline(always)]
pub(crate) fn lap(_: Stage) {}

#[cfg(feature = "stopwatch")]
pub use running::*;

#[cfg(feature = "stopwatch")]
mod running {
    use std::cell::Cell;
    use std::time::{Duration, Instant};

    const NAMES: [&str; 9] =
        ["Buffers", "Pitch", "Spectrum", "Harmonics", "Residual", "Time", "Effects", "Bank and noise", "Peaks"];

    thread_local! {
        static LAST: Cell<Option<Instant>> = const { Cell::new(None) };
        static TOTALS: Cell<[Duration; NAMES.len()]> = const { Cell::new([Duration::ZERO; NAMES.len()]) };
    }

    pub fn enable(is_on: bool) {
        LAST.set(is_on.then(Instant::now));
    }

    /// The time that each stage has taken on this thread since the last call.
    pub fn take() -> [(&'static str, Duration); NAMES.len()] {
        enable(LAST.get().is_some());
        let totals = TOTALS.take();
        std::array::from_fn(|stage| (NAMES[stage], totals[stage]))
    }

    /// Books the time since the last lap to a stage.
    pub(crate) fn lap(stage: super::Stage) {
        if let Some(last) = LAST.get() {
            let (mut totals, now) = (TOTALS.get(), Instant::now());
            totals[stage as usize] += now - last;
            TOTALS.set(totals);
            LAST.set(Some(now));
        }
    }
}

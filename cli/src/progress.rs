//! One progress bar for all the files of a command, drawn only on a terminal and only for long work.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const STEPS_PER_FILE: u64 = 10_000;
const QUIET_TIME: Duration = Duration::from_millis(500);

pub struct Progress {
    bar: ProgressBar,
    steps: Vec<AtomicU64>,
    total: AtomicU64,
}

impl Progress {
    pub fn new(files: usize) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %, {eta} left").expect("a valid template");
        let bar = ProgressBar::new(files as u64 * STEPS_PER_FILE).with_style(style);
        Self { bar, steps: (0..files).map(|_| AtomicU64::new(0)).collect(), total: AtomicU64::new(0) }
    }

    /// Notes how much of a file is done, from 0 to 1.
    pub fn set(&self, file: usize, fraction: f64) {
        let steps = (fraction * STEPS_PER_FILE as f64) as u64;
        let new = steps.saturating_sub(self.steps[file].fetch_max(steps, Ordering::Relaxed));
        let total = self.total.fetch_add(new, Ordering::Relaxed) + new;
        if self.bar.elapsed() > QUIET_TIME {
            self.bar.set_position(total);
        }
    }

    /// Prints a line on standard error, above the bar.
    pub fn say(&self, line: &str) {
        if self.bar.position() == 0 { eprintln!("{line}") } else { self.bar.suspend(|| eprintln!("{line}")) }
    }
}

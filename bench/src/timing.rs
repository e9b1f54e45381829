//! Takes times so that other work on the machine disturbs them little.

use cpu_time::ThreadTime;

/// The processor time that this thread spends on `work`, in seconds.
pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The least time of each rival. They take turns, so that a slow spell falls on all of them.
pub fn best_of<T>(turns: usize, rivals: &[T], mut time: impl FnMut(&T) -> f64) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; rivals.len()];
    for _ in 0..turns {
        best.iter_mut().zip(rivals).for_each(|(best, rival)| *best = best.min(time(rival)));
    }
    best
}

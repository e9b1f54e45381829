//! The way from the audio thread to the editor and back. The audio thread never waits. It does nothing while no window
//! is open, and makes no `picture` of a long silence or for a window that is not drawing. `missing` follows what the
//! track lacks.

mod missing;
mod picture;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};

use parking_lot::Mutex;
use sassafras_engine::{CAPTURE_S, Engine, KeyFinder};

pub use missing::Missing;
pub use picture::{CURVE_POINTS, Column, Line, NOISE_BANDS, Picture, Pitches, RANGE_HZ, hz_at, share_of};

use crate::edits::Edits;
use crate::learn::{LearnReceiver, LearnSender, learn_channel};
use missing::{AUDIBLE, Absences};

/// The time from one picture to the next, and from one column to the next.
pub const INTERVAL_S: f32 = 1.0 / 50.0;
/// How much time the displays that scroll show, unless the playhead is further back.
pub const SHOWN_S: f32 = 6.0;
/// A picture older than this is dropped: the sound or the host has stopped.
const STALE_S: f64 = 0.5;

/// Why the dry sound plays in the engine's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outage {
    Panic = 1,
    SampleRate,
}

#[derive(Default)]
struct Shared {
    watchers: AtomicUsize,
    outage: AtomicU8,
    /// Whether the engine has had to start afresh since a window last said so.
    has_fault: AtomicBool,
    /// Which attempt to find the key the editor is making, or 0.
    key_attempt: AtomicU32,
    /// The bits of the lag that the editor asks for, plus one; or 0.
    sought: AtomicU32,
}

pub fn feed() -> (Publisher, Feed) {
    let (pictures, latest) = triple_buffer::triple_buffer(&Picture::default());
    let ((columns, queue), (learn, receiver)) = (rtrb::RingBuffer::new(256), learn_channel());
    let (shared, key, absences, missing) = <(Arc<Shared>, _, _, _)>::default();
    let feed = Feed { shared: shared.clone(), ends: Arc::new(Mutex::new(Ends { latest, queue, learn: receiver })) };
    (
        Publisher {
            shared,
            pictures,
            columns,
            learn,
            key,
            absences,
            missing,
            due_s: 0.0,
            count: 0,
            lively_s: 0.0,
            has_news: false,
            faults: 0,
        },
        feed,
    )
}

/// The audio thread's end.
pub struct Publisher {
    shared: Arc<Shared>,
    pictures: triple_buffer::Input<Picture>,
    /// Each with its number.
    columns: rtrb::Producer<(u64, Column)>,
    learn: LearnSender,
    /// The attempt that is being listened for.
    key: (u32, KeyFinder),
    absences: Absences,
    /// As last published; none for a window that has seen nothing yet.
    missing: Option<Missing>,
    due_s: f32,
    count: u64,
    /// For how much longer something moves on the screen.
    lively_s: f32,
    has_news: bool,
    /// The engine's count, as last seen.
    faults: u32,
}

impl Publisher {
    /// Says why the engine is not playing. A window that opens later learns it too.
    pub fn set_outage(&self, outage: Option<Outage>) {
        self.shared.outage.store(outage.map_or(0, |outage| outage as u8), Relaxed);
    }

    /// To be called before each block: moves the playhead to where the editor has put it.
    pub fn steer(&self, engine: &mut Engine) {
        if let Some(bits) = self.shared.sought.swap(0, Relaxed).checked_sub(1) {
            engine.seek(f32::from_bits(bits));
        }
    }

    /// To be called after each block.
    pub fn publish(&mut self, engine: &Engine, block_samples: usize) {
        self.note_faults(engine.fault_count());
        if self.shared.watchers.load(Relaxed) == 0 {
            (self.missing, self.lively_s) = (None, 0.0);
            return;
        }
        self.learn.send(engine, block_samples);
        self.due_s += block_samples as f32 / engine.sample_rate_hz();
        if self.due_s < INTERVAL_S {
            return;
        }
        let seconds = self.publish_columns(engine);
        let missing = self.absences.follow(engine, seconds);
        let is_moving = engine.lag_s() > 0.0 || engine.peaks().as_flattened().iter().any(|peak| *peak > AUDIBLE);
        self.lively_s = if is_moving { SHOWN_S } else { (self.lively_s - seconds).max(0.0) };
        if self.missing != Some(missing) || (self.lively_s > 0.0 && self.pictures.consumed()) {
            let key = self.key.1.guess().map(|guess| (self.key.0, guess));
            self.pictures.write(Picture { key, missing, ..Picture::of(engine) });
            (self.missing, self.has_news) = (Some(missing), true);
        }
    }

    /// Whether there has been a new picture since the last call, which is when a window has to be drawn again.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    fn note_faults(&mut self, faults: u32) {
        if faults > std::mem::replace(&mut self.faults, faults) {
            self.shared.has_fault.store(true, Relaxed);
            self.has_news = true;
        }
    }

    /// Gives the time that they stand for.
    fn publish_columns(&mut self, engine: &Engine) -> f32 {
        let (snapshot, attempt) = (engine.snapshot(), self.shared.key_attempt.load(Relaxed));
        let (column, count) = (Column::of(&snapshot), (self.due_s / INTERVAL_S).floor());
        for _ in 0..count as u32 {
            self.count += 1;
            // A full queue means that the window is not drawing. It takes a gap for silence.
            if self.lively_s > 0.0 {
                let _ = self.columns.push((self.count, column));
            }
        }
        if attempt != self.key.0 {
            self.key = (attempt, KeyFinder::default());
        }
        if attempt > 0 {
            self.key.1.hear(snapshot.live(), count * INTERVAL_S);
        }
        self.due_s -= count * INTERVAL_S;
        count * INTERVAL_S
    }
}

struct Ends {
    latest: triple_buffer::Output<Picture>,
    queue: rtrb::Consumer<(u64, Column)>,
    learn: LearnReceiver,
}

/// The editor's end. Only windows take its lock.
#[derive(Clone)]
pub struct Feed {
    shared: Arc<Shared>,
    ends: Arc<Mutex<Ends>>,
}

impl Feed {
    pub fn outage(&self) -> Option<Outage> {
        let code = self.shared.outage.load(Relaxed);
        [Outage::Panic, Outage::SampleRate].into_iter().find(|&outage| outage as u8 == code)
    }

    /// Whether a window is open.
    pub fn is_watched(&self) -> bool {
        self.shared.watchers.load(Relaxed) > 0
    }

    pub(crate) fn watch(&self) -> Watcher {
        self.shared.watchers.fetch_add(1, Relaxed);
        Watcher { feed: self.clone(), picture: Box::default(), columns: VecDeque::new(), count: 0, seen_at: None }
    }
}

/// Keeps the pictures coming while it lives.
pub struct Watcher {
    feed: Feed,
    pub picture: Box<Picture>,
    /// Newest first.
    pub columns: VecDeque<Column>,
    /// The newest one's number.
    count: u64,
    /// When the picture came, until it is stale.
    seen_at: Option<f64>,
}

impl Watcher {
    pub fn outage(&self) -> Option<Outage> {
        self.feed.outage()
    }

    /// Takes what has come since the last look.
    pub fn look(&mut self, edits: &mut Edits) {
        if self.feed.shared.has_fault.swap(false, Relaxed) {
            edits.complain("After an internal error, Sassafras passed the dry sound for a moment and started afresh.");
        }
        let (Ends { latest, queue, .. }, most) = (&mut *self.feed.ends.lock(), (CAPTURE_S / INTERVAL_S) as usize);
        while let Ok((count, column)) = queue.pop() {
            let gap = count.saturating_sub(std::mem::replace(&mut self.count, count) + 1).min(most as u64);
            (0..gap).map(|_| Column::default()).chain([column]).for_each(|column| self.columns.push_front(column));
            self.columns.truncate(most);
        }
        if latest.updated() {
            (*self.picture, self.seen_at) = (latest.read().clone(), Some(edits.now));
        } else if self.seen_at.take_if(|seen_at| edits.now - *seen_at > STALE_S).is_some() {
            *self.picture = self.picture.without_sound();
        }
        self.seen_at.into_iter().for_each(|seen_at| edits.wake_at(seen_at + 1.1 * STALE_S));
        (edits.missing, edits.lag_s) = (self.picture.missing, self.picture.lag_s);
    }

    /// Passes on what this frame has asked of the audio thread.
    pub fn ask(&self, edits: &mut Edits, key_attempt: u32) {
        self.feed.shared.key_attempt.store(key_attempt, Relaxed);
        if let Some(lag_s) = edits.sought_lag_s {
            self.feed.shared.sought.store(lag_s.max(0.0).to_bits() + 1, Relaxed);
        }
        self.feed.ends.lock().learn.receive(edits);
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.feed.shared.key_attempt.store(0, Relaxed);
        self.feed.shared.watchers.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use sassafras_engine::Settings;

    use super::*;

    struct Idle;

    impl crate::Host for Idle {
        fn settings(&self) -> Settings {
            Settings::default()
        }
    }

    #[test]
    fn the_status_line_tells_of_each_fault_once_also_in_a_window_that_opens_later() {
        let (mut publisher, feed) = feed();
        let says = [0, 1, 1, 2].map(|faults| {
            publisher.note_faults(faults);
            let (mut gestures, mut memory) = Default::default();
            let mut edits = Edits::new(&Idle, &mut gestures, &mut memory, 0.0);
            feed.watch().look(&mut edits);
            edits.complaint().is_some_and(|words| words.contains("passed the dry sound"))
        });
        assert_eq!(says, [false, true, false, true]);
    }
}

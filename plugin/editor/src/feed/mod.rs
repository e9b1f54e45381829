//! The way from the audio thread to the editor and back. The audio thread never waits. It does nothing while no window
//! is open, and makes no `picture` of a long silence or for a window that is not drawing.
//!
//! - `publisher` is the audio thread's end, and `watcher` a window's.
//! - `missing` follows what the track lacks, and `learn` carries the sound that Learn fits.

mod learn;
mod missing;
mod picture;
mod publisher;
mod watcher;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};

use parking_lot::Mutex;

pub use picture::{CURVE_POINTS, Column, Line, NOISE_BANDS, Picture, Pitches, RANGE_HZ, hz_at, share_of};
pub use publisher::Publisher;
pub use watcher::{News, Requests, Watcher};

use learn::{LearnReceiver, learn_channel};

/// The time from one picture to the next, and from one column to the next.
pub const INTERVAL_S: f32 = 1.0 / 50.0;
/// How much time the displays that scroll show, unless the playhead is further back.
pub const SHOWN_S: f32 = 6.0;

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
    let shared = Arc::<Shared>::default();
    let feed = Feed { shared: shared.clone(), ends: Arc::new(Mutex::new(Ends { latest, queue, learn: receiver })) };
    (Publisher::new(shared, pictures, columns, learn), feed)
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
        Watcher::new(self.clone())
    }
}

//! Pictures of the sound, from the audio thread to the editor. The audio thread never waits, and does nothing while no
//! window is open.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicUsize, Ordering};

use crate::edits::Edits;
use crate::lesson::{Pupil, Tutor, lesson};
use parking_lot::Mutex;
use sassafras_engine::body::Modes;
use sassafras_engine::model::Wobble;
use sassafras_engine::{Engine, FrameView, KeyFinder, KeyGuess, MeasuredPartial, Mode};

/// The frequencies that are shown.
pub const RANGE_HZ: (f32, f32) = (40.0, 20_000.0);
pub const CURVE_POINTS: usize = 200;
/// The time from one picture to the next, and from one column of the strip to the next.
pub const INTERVAL_S: f32 = 1.0 / 50.0;
const MOST_LINES: usize = 512;
const COLUMN_LINES: usize = 10;
/// Fainter partials, under -100 dBFS, are not shown.
const FAINTEST: f32 = 1e-5;
/// A picture older than this is dropped: the host has stopped processing.
const STALE_S: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub struct Line {
    pub hz: f32,
    pub amplitude: f32,
}

/// Lines without an allocation.
#[derive(Clone, Copy)]
pub struct Lines<const MOST: usize> {
    items: [Line; MOST],
    count: usize,
}

impl<const MOST: usize> Default for Lines<MOST> {
    fn default() -> Self {
        Self { items: [Line::default(); MOST], count: 0 }
    }
}

impl<const MOST: usize> Lines<MOST> {
    pub fn iter(&self) -> impl Iterator<Item = &Line> {
        self.items[..self.count].iter()
    }

    fn push(&mut self, hz: f32, amplitude: f32) {
        if self.count < MOST && amplitude > FAINTEST && (RANGE_HZ.0..RANGE_HZ.1).contains(&hz) {
            self.items[self.count] = Line { hz, amplitude };
            self.count += 1;
        }
    }

    /// When full, takes the place of the weakest.
    fn offer(&mut self, hz: f32, amplitude: f32) {
        if self.count < MOST {
            self.push(hz, amplitude);
        } else if let Some(weakest) = self.items.iter_mut().min_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
            && weakest.amplitude < amplitude
        {
            *weakest = Line { hz, amplitude };
        }
    }
}

/// The strongest partials of the input at one instant.
pub type Column = Lines<COLUMN_LINES>;

#[derive(Clone, Default)]
pub struct Picture {
    pub input: Lines<MOST_LINES>,
    pub output: Lines<MOST_LINES>,
    /// The color as amplitudes, evenly over the logarithmic axis.
    pub color: Option<[f32; CURVE_POINTS]>,
    pub sidechain_color: Option<[f32; CURVE_POINTS]>,
    /// `F` as heard and as played.
    pub note_hz: Option<(f32, f32)>,
    pub body: Option<Modes>,
    pub is_solo: bool,
    pub wobble: Wobble,
    pub peaks: [[f32; 2]; 2],
    pub lag_s: f32,
    /// The key so far, with the editor's attempt that it answers.
    pub key: Option<(u32, KeyGuess)>,
    /// In Studio and in Live mode; none until the plugin has played.
    pub latencies_ms: Option<[f32; 2]>,
}

/// The frequency at a share of the logarithmic axis.
pub fn hz_at(share: f32) -> f32 {
    RANGE_HZ.0 * (RANGE_HZ.1 / RANGE_HZ.0).powf(share)
}

pub fn share_of(hz: f32) -> f32 {
    (hz / RANGE_HZ.0).ln() / (RANGE_HZ.1 / RANGE_HZ.0).ln()
}

fn partials(frame: FrameView) -> impl Iterator<Item = MeasuredPartial> {
    frame.lead_partials().chain(frame.rest_partials())
}

fn curve(height: impl Fn(f32) -> f32) -> [f32; CURVE_POINTS] {
    std::array::from_fn(|point| height(hz_at(point as f32 / (CURVE_POINTS - 1) as f32)))
}

/// Why the dry sound plays in the engine's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outage {
    Panic = 1,
    SampleRate,
}

pub fn feed() -> (Publisher, Feed) {
    let (pictures, latest) = triple_buffer::triple_buffer(&Picture::default());
    let (columns, queue) = rtrb::RingBuffer::new(256);
    let watchers = Arc::new(AtomicUsize::new(0));
    let outage = Arc::new(AtomicU8::new(0));
    let (tutor, pupil) = lesson();
    let key_attempt = Arc::new(AtomicU32::new(0));
    let feed = Feed {
        pupil: Arc::new(Mutex::new(pupil)),
        watchers: watchers.clone(),
        outage: outage.clone(),
        key_attempt: key_attempt.clone(),
        ends: Arc::new(Mutex::new((latest, queue))),
    };
    (Publisher { watchers, outage, pictures, columns, tutor, key_attempt, key: Default::default(), due_s: 0.0 }, feed)
}

/// The audio thread's end.
pub struct Publisher {
    watchers: Arc<AtomicUsize>,
    outage: Arc<AtomicU8>,
    pictures: triple_buffer::Input<Picture>,
    columns: rtrb::Producer<Column>,
    tutor: Tutor,
    /// Which attempt to find the key the editor is making, or 0; and the one that is being listened for.
    key_attempt: Arc<AtomicU32>,
    key: (u32, KeyFinder),
    due_s: f32,
}

impl Publisher {
    /// Says why the engine is not playing. A window that opens later learns it too.
    pub fn set_outage(&self, outage: Option<Outage>) {
        self.outage.store(outage.map_or(0, |outage| outage as u8), Ordering::Relaxed);
    }

    /// To be called after each block.
    pub fn publish(&mut self, engine: &Engine, block_samples: usize) {
        if self.watchers.load(Ordering::Relaxed) == 0 {
            return;
        }
        self.tutor.teach(engine, block_samples);
        self.due_s += block_samples as f32 / engine.sample_rate_hz();
        if self.due_s < INTERVAL_S {
            return;
        }
        let (snapshot, mut column) = (engine.snapshot(), Column::default());
        partials(snapshot.live()).for_each(|partial| column.offer(partial.frequency_hz, partial.amplitude));
        let attempt = self.key_attempt.load(Ordering::Relaxed);
        if attempt != self.key.0 {
            self.key = (attempt, KeyFinder::default());
        }
        while self.due_s >= INTERVAL_S {
            if attempt > 0 {
                self.key.1.hear(snapshot.live(), INTERVAL_S);
            }
            self.due_s -= INTERVAL_S;
            // A full queue means that the window is not drawing.
            let _ = self.columns.push(column);
        }

        let mut picture = Picture {
            note_hz: snapshot.played().note_hz().zip(snapshot.output_note_hz()),
            body: snapshot.body(),
            is_solo: snapshot.played().has_lead(),
            wobble: snapshot.wobble(),
            peaks: engine.peaks(),
            lag_s: engine.lag_s(),
            key: self.key.1.guess().map(|guess| (attempt, guess)),
            latencies_ms: Some(
                [Mode::Studio, Mode::Live]
                    .map(|mode| 1e3 * engine.latency_samples(mode) as f32 / engine.sample_rate_hz()),
            ),
            ..Picture::default()
        };
        partials(snapshot.played()).for_each(|partial| picture.input.push(partial.frequency_hz, partial.amplitude));
        snapshot.visit_output(|hz, amplitude| picture.output.push(hz, amplitude));
        picture.color = Some(curve(|hz| snapshot.color_at(hz)));
        picture.sidechain_color =
            snapshot.sidechain_color_at(RANGE_HZ.0).map(|_| curve(|hz| snapshot.sidechain_color_at(hz).unwrap_or(0.0)));
        self.pictures.write(picture);
    }
}

/// The editor's end. Only windows take its lock.
#[derive(Clone)]
pub struct Feed {
    watchers: Arc<AtomicUsize>,
    outage: Arc<AtomicU8>,
    key_attempt: Arc<AtomicU32>,
    pupil: Arc<Mutex<Pupil>>,
    ends: Arc<Mutex<(triple_buffer::Output<Picture>, rtrb::Consumer<Column>)>>,
}

impl Feed {
    pub fn outage(&self) -> Option<Outage> {
        let code = self.outage.load(Ordering::Relaxed);
        [Outage::Panic, Outage::SampleRate].into_iter().find(|&outage| outage as u8 == code)
    }

    /// Whether a window is open.
    pub fn is_watched(&self) -> bool {
        self.watchers.load(Ordering::Relaxed) > 0
    }

    pub(crate) fn watch(&self) -> Watcher {
        self.watchers.fetch_add(1, Ordering::Relaxed);
        Watcher { feed: self.clone(), picture: Box::default(), seen_at: 0.0 }
    }
}

/// Keeps the pictures coming while it lives.
pub struct Watcher {
    feed: Feed,
    picture: Box<Picture>,
    seen_at: f64,
}

impl Watcher {
    pub fn outage(&self) -> Option<Outage> {
        self.feed.outage()
    }

    pub fn listen_for_key(&self, attempt: u32) {
        self.feed.key_attempt.store(attempt, Ordering::Relaxed);
    }

    pub fn attend(&self, edits: &mut Edits) {
        self.feed.pupil.lock().attend(edits);
    }

    /// The newest picture. The columns since the last look go to `add`.
    pub fn look(&mut self, now: f64, add: impl FnMut(Column)) -> &Picture {
        let (latest, queue) = &mut *self.feed.ends.lock();
        std::iter::from_fn(|| queue.pop().ok()).for_each(add);
        if latest.updated() {
            (*self.picture, self.seen_at) = (latest.read().clone(), now);
        } else if now - self.seen_at > STALE_S {
            *self.picture =
                Picture { latencies_ms: self.picture.latencies_ms, lag_s: self.picture.lag_s, ..Picture::default() };
        }
        &self.picture
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.listen_for_key(0);
        self.feed.watchers.fetch_sub(1, Ordering::Relaxed);
    }
}

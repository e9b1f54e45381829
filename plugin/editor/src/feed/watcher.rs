//! A window's end of the feed.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use sassafras_engine::CAPTURE_S;
use sassafras_engine::body::Modes;

use super::{Column, Ends, Feed, INTERVAL_S, Outage, Picture};

/// A picture older than this is dropped: the sound or the host has stopped.
const STALE_S: f64 = 0.5;
/// How often a sound that is on its way is looked for.
const POLL_S: f64 = 0.05;

/// What has happened since the last look, beside the pictures.
pub enum News {
    /// A sentence for the user.
    Trouble(String),
    Learnt(Modes),
}

/// What a frame asks of the audio thread.
#[derive(Default)]
pub struct Requests {
    pub learns: bool,
    pub sought_lag_s: Option<f32>,
    /// Which attempt to find the key is being made, or 0.
    pub key_attempt: u32,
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
    pub(super) fn new(feed: Feed) -> Self {
        feed.shared.watchers.fetch_add(1, Relaxed);
        Self { feed, picture: Box::default(), columns: VecDeque::new(), count: 0, seen_at: None }
    }

    pub fn outage(&self) -> Option<Outage> {
        self.feed.outage()
    }

    /// Takes what has come since the last look.
    pub fn look(&mut self, now: f64) -> Vec<News> {
        let (Ends { latest, queue, learn }, most) = (&mut *self.feed.ends.lock(), (CAPTURE_S / INTERVAL_S) as usize);
        while let Ok((count, column)) = queue.pop() {
            let gap = count.saturating_sub(std::mem::replace(&mut self.count, count) + 1).min(most as u64);
            (0..gap).map(|_| Column::default()).chain([column]).for_each(|column| self.columns.push_front(column));
            self.columns.truncate(most);
        }
        if latest.updated() {
            (*self.picture, self.seen_at) = (latest.read().clone(), Some(now));
        } else if self.seen_at.take_if(|seen_at| now - *seen_at > STALE_S).is_some() {
            *self.picture = self.picture.without_sound();
        }
        let fault = self.feed.shared.has_fault.swap(false, Relaxed).then(|| {
            "After an internal error, Sassafras passed the dry sound for a moment and started afresh.".to_owned()
        });
        let learnt = learn.receive(now).map(|fitted| fitted.map_or_else(News::Trouble, News::Learnt));
        fault.map(News::Trouble).into_iter().chain(learnt).collect()
    }

    pub fn ask(&self, requests: Requests, now: f64) {
        self.feed.shared.key_attempt.store(requests.key_attempt, Relaxed);
        if let Some(lag_s) = requests.sought_lag_s {
            self.feed.shared.sought.store(lag_s.max(0.0).to_bits() + 1, Relaxed);
        }
        if requests.learns {
            self.feed.ends.lock().learn.ask(now);
        }
    }

    /// When there may be something new, although the audio thread has not said so.
    pub fn looks_again_at(&self, now: f64) -> f64 {
        let stale_at = self.seen_at.map_or(f64::INFINITY, |seen_at| seen_at + 1.1 * STALE_S);
        if self.feed.ends.lock().learn.is_waiting() { now + POLL_S } else { stale_at }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.feed.shared.key_attempt.store(0, Relaxed);
        self.feed.shared.watchers.fetch_sub(1, Relaxed);
    }
}

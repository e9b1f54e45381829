//! The audio thread's end of the feed.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use sassafras_engine::{Engine, KeyFinder};

use super::learn::LearnSender;
use super::missing::{AUDIBLE, Absences, Missing};
use super::{Column, INTERVAL_S, Outage, Picture, Pitches, SHOWN_S, Shared};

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
    /// The transport, as last seen.
    position_samples: Option<i64>,
    due_s: f32,
    count: u64,
    /// For how much longer something moves on the screen.
    lively_s: f32,
    has_news: bool,
    /// The engine's count, as last seen.
    faults: u32,
}

impl Publisher {
    pub(super) fn new(
        shared: Arc<Shared>,
        pictures: triple_buffer::Input<Picture>,
        columns: rtrb::Producer<(u64, Column)>,
        learn: LearnSender,
    ) -> Self {
        let (key, absences, missing, position_samples, due_s, count, lively_s, has_news, faults) = Default::default();
        Self {
            shared,
            pictures,
            columns,
            learn,
            key,
            absences,
            missing,
            position_samples,
            due_s,
            count,
            lively_s,
            has_news,
            faults,
        }
    }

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
        let position = engine.transport().position_samples;
        let is_moving = std::mem::replace(&mut self.position_samples, position) != position
            || engine.lag_s() > 0.0
            || engine.peaks().as_flattened().iter().any(|peak| *peak > AUDIBLE);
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
        let (lines, count) = (Column::lines_of(&snapshot), (self.due_s / INTERVAL_S).floor());
        for _ in 0..count as u32 {
            (self.count, self.due_s) = (self.count + 1, self.due_s - INTERVAL_S);
            // A full queue means that the window is not drawing. It takes a gap for silence.
            if self.lively_s > 0.0 {
                let _ = self
                    .columns
                    .push((self.count, Column { lines, pitches: Pitches::of(engine.pitches_ago(self.due_s)) }));
            }
        }
        if attempt != self.key.0 {
            self.key = (attempt, KeyFinder::default());
        }
        if attempt > 0 {
            self.key.1.hear(snapshot.live(), count * INTERVAL_S);
        }
        count * INTERVAL_S
    }
}

#[cfg(test)]
mod tests {
    use super::super::{News, feed};

    #[test]
    fn each_fault_is_told_once_also_to_a_window_that_opens_later() {
        let (mut publisher, feed) = feed();
        let says = [0, 1, 1, 2].map(|faults| {
            publisher.note_faults(faults);
            matches!(&feed.watch().look(0.0)[..], [News::Trouble(words)] if words.contains("passed the dry sound"))
        });
        assert_eq!(says, [false, true, false, true]);
    }
}

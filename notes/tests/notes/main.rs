//! Notes from made-up singing, their edits through a playing engine, and their files.

mod editing;
mod files;
mod finding;
mod songs;

use sassafras_engine::model::Key;
use sassafras_engine::{Engine, Note, Settings, Transport};
use sassafras_notes::{NoteLink, Notebook};

const RATE: f64 = 24_000.0;

fn at(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// An engine with its notebook, as in a plugin.
struct Track {
    engine: Engine,
    notebook: Notebook,
    link: NoteLink,
    block_samples: usize,
    /// What MIDI Out has sent in the last pass, in time with its sound.
    sent: Vec<(f64, Option<Key>)>,
}

impl Track {
    fn new() -> Self {
        let notebook = Notebook::default();
        let (engine, link) = (Engine::new(RATE as f32, 1).unwrap(), notebook.connect());
        Self { engine, link, notebook, block_samples: 512, sent: Vec::with_capacity(1000) }
    }

    fn listening_to(sound: &[f32]) -> Self {
        let mut track = Self::new();
        track.notebook.listen(true);
        track.play(sound, 0.0, Settings::default());
        track
    }

    /// Plays a song from a time on, and gives all of it back, in time.
    fn play(&mut self, song: &[f32], from_s: f64, settings: Settings) -> Vec<f32> {
        let latency = self.engine.latency_with(&settings);
        let mut sound = [song, &vec![0.0; latency + at(0.1)]].concat();
        self.sent.clear();
        let allocations = allocation_counter::measure(|| {
            for (block, start) in
                sound[at(from_s)..].chunks_mut(self.block_samples).zip((at(from_s)..).step_by(self.block_samples))
            {
                self.link.steer(&mut self.engine);
                let position_samples = Some(start as i64);
                self.engine.set_transport(Transport { is_playing: true, position_samples, ..Transport::default() });
                self.engine.process(&mut [block], &settings);
                self.link.report(&self.engine);
                let timed = |(sample, key): &(usize, _)| (((start + sample) as f64 - latency as f64) / RATE, *key);
                self.sent.extend(self.engine.melody_changes().iter().map(timed));
            }
        });
        assert_eq!(allocations.count_total, 0);
        sound[latency..][..song.len()].to_vec()
    }

    fn notes(&self) -> Vec<Note> {
        // Saving waits for all that has been played.
        self.notebook.save();
        self.notebook.table().notes().to_vec()
    }

    fn edit(&self, index: usize, change: impl FnOnce(&mut Note)) {
        let old = self.notes().remove(index);
        let mut new = old.clone();
        change(&mut new);
        self.notebook.replace(&[old], &[new]);
    }
}

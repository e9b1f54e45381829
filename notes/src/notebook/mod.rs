//! The notes of one plugin. The audio thread has its `link`; the editor and the host take a lock. While it listens, or has edits
//! to check, a thread of its own reads what the audio thread sends, so that no window need be open.

mod link;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use sassafras_engine::{Note, NoteEdits};
use triple_buffer::TripleBuffer;

pub use link::NoteLink;

use crate::files::project;
use crate::table::is_users;
use crate::{NoteFinder, Table, TempoMap};
use link::Message;

/// About two hours of singing.
pub const MOST_NOTES: usize = 20_000;
/// The queue holds a minute and a half, and is read this often. That is enough for a bounce at a thousand times the speed.
const QUEUE: usize = 1 << 15;
const POLL: Duration = Duration::from_millis(80);
/// Points that lie further apart belong to two passes.
const GAP_S: f64 = 0.011;
/// A queue that holds more than this is read in parts.
const PART_S: f64 = 8.0;

#[derive(Default)]
pub struct Notebook {
    pages: Arc<Mutex<Pages>>,
    worker: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct Flags {
    wants_melody: AtomicBool,
    has_changed: AtomicBool,
}

#[derive(Default)]
struct Pages {
    flags: Arc<Flags>,
    table: Arc<Table>,
    tempo: Arc<TempoMap>,
    is_listening: bool,
    is_closed: bool,
    /// A sentence for the user, until the editor has shown it.
    trouble: Option<String>,
    /// The pass that is being heard, and the time of its last point.
    pass: Option<(NoteFinder, f64)>,
    engine: Option<(rtrb::Consumer<Message>, triple_buffer::Input<NoteEdits>)>,
}

impl Notebook {
    /// For an engine that is about to play. It takes the place of the last.
    pub fn connect(&self) -> NoteLink {
        let ((messages, queue), (input, edits)) = (rtrb::RingBuffer::new(QUEUE), TripleBuffer::default().split());
        let mut pages = self.open();
        (pages.engine, pages.pass) = (Some((queue, input)), None);
        pages.deliver();
        NoteLink { flags: pages.flags.clone(), edits, messages, cursor: u64::MAX, marked_s: f64::MIN }
    }

    pub fn table(&self) -> Arc<Table> {
        self.pages.lock().table.clone()
    }

    pub fn tempo(&self) -> Arc<TempoMap> {
        self.pages.lock().tempo.clone()
    }

    pub fn is_listening(&self) -> bool {
        self.pages.lock().is_listening
    }

    /// While it listens, the notes of whatever the transport plays are taken into the table.
    pub fn listen(&self, is_on: bool) {
        self.change(|pages| pages.is_listening = is_on);
    }

    /// As [`Table::replace`].
    pub fn replace(&self, removed: &[Note], added: &[Note]) -> Vec<Note> {
        self.change(|pages| Arc::make_mut(&mut pages.table).replace(removed, added))
    }

    /// What has gone wrong since the last call, in a sentence.
    pub fn take_trouble(&self) -> Option<String> {
        self.pages.lock().trouble.take()
    }

    /// The text that a project holds; none without notes.
    pub fn save(&self) -> Option<String> {
        let pages = self.open();
        (!pages.table.notes().is_empty()).then(|| project::write(&pages.table, &pages.tempo))
    }

    /// Takes a project's notes in place of its own. A text that cannot be read leaves none, and a trouble.
    pub fn load(&self, text: Option<&str>) {
        let read = text.map(project::read).transpose();
        self.change(|pages| {
            pages.trouble =
                read.as_ref().err().map(|why| format!("The settings have loaded, but not the notes, which {why}."));
            let (table, tempo) = read.ok().flatten().unwrap_or_default();
            (pages.table, pages.tempo, pages.pass) = (table.into(), tempo.into(), None);
        });
    }

    /// The pages, with all that has been heard so far.
    fn open(&self) -> MutexGuard<'_, Pages> {
        let mut pages = self.pages.lock();
        pages.catch_up();
        pages
    }

    fn change<T>(&self, change: impl FnOnce(&mut Pages) -> T) -> T {
        let mut pages = self.open();
        let result = change(&mut pages);
        pages.deliver();
        let is_wanted = pages.flags.wants_melody.load(Relaxed);
        drop(pages);
        let (mut worker, pages) = (self.worker.lock(), self.pages.clone());
        if is_wanted && worker.is_none() {
            *worker = thread::Builder::new().name("Sassafras notes".to_owned()).spawn(move || work(&pages)).ok();
        }
        worker.iter().for_each(|worker| worker.thread().unpark());
        result
    }
}

/// The thread has to end before the host unloads its code.
impl Drop for Notebook {
    fn drop(&mut self) {
        self.pages.lock().is_closed = true;
        if let Some(worker) = self.worker.get_mut().take() {
            worker.thread().unpark();
            _ = worker.join();
        }
    }
}

fn work(pages: &Mutex<Pages>) {
    loop {
        let mut pages = pages.lock();
        if pages.is_closed {
            return;
        }
        pages.catch_up();
        let is_wanted = pages.flags.wants_melody.load(Relaxed);
        drop(pages);
        if is_wanted { thread::park_timeout(POLL) } else { thread::park() }
    }
}

impl Pages {
    fn catch_up(&mut self) {
        let mut has_changed = false;
        while let Some(message) = self.engine.as_mut().and_then(|(queue, _)| queue.pop().ok()) {
            match message {
                Message::Mark(mark) => _ = self.is_listening && Arc::make_mut(&mut self.tempo).take(mark),
                Message::Point(time_s, point) => {
                    let goes_on = |(_, last_s): &(NoteFinder, f64)| {
                        time_s.is_some_and(|now_s| (0.0..GAP_S).contains(&(now_s - last_s)))
                    };
                    if !self.pass.as_ref().is_some_and(goes_on) {
                        has_changed |= self.read(0.0);
                        self.pass = time_s.map(|time_s| (NoteFinder::default(), time_s));
                    }
                    if let Some(((finder, last_s), time_s)) = self.pass.as_mut().zip(time_s) {
                        finder.hear(time_s, point);
                        *last_s = time_s;
                    }
                    has_changed |= self.read(PART_S);
                }
            }
        }
        if self.read(0.0) || has_changed {
            self.deliver();
            self.flags.has_changed.store(true, Relaxed);
        }
    }

    /// Reads the pass if more than so much of it is new. It says whether that has changed the table.
    fn read(&mut self, least_s: f64) -> bool {
        let Some((finder, _)) = self.pass.as_mut().filter(|(finder, _)| finder.unread_s() > least_s) else {
            return false;
        };
        let (passage, table) = (finder.read(), Arc::make_mut(&mut self.table));
        if self.is_listening && table.notes().len() + passage.notes.len() > MOST_NOTES {
            self.is_listening = false;
            self.trouble = Some(format!("Listen has stopped: a track holds at most {MOST_NOTES} notes."));
        }
        if self.is_listening { table.refresh(&passage) } else { table.check(&passage) }
    }

    fn deliver(&mut self) {
        let notes = self.table.notes();
        self.flags.wants_melody.store(self.is_listening || notes.iter().any(is_users), Relaxed);
        self.engine.iter_mut().for_each(|(_, edits)| edits.write(NoteEdits::new(notes)));
    }
}

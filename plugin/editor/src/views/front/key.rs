//! Find Key: a button that listens to the input, and then offers Key, Scale and Reference.

use std::sync::atomic::{AtomicU32, Ordering};

use egui::{Rect, RichText, Ui};
use sassafras_engine::KeyGuess;

use crate::views::Frame;
use crate::widgets::names::key_name;
use crate::widgets::{button, label, take_left, take_top, theme};

/// Numbers the attempts of all windows, so that none takes an earlier one's answer for its own.
static ATTEMPTS: AtomicU32 = AtomicU32::new(1);

#[derive(Default)]
pub struct KeyOffer {
    /// 0 while it is not listening.
    attempt: u32,
    guess: Option<KeyGuess>,
}

impl KeyOffer {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, Frame { feed, edits, requests, .. }: &mut Frame) {
        let (picture, mut row) = (&feed.picture, take_top(&mut rect, 28.0));
        let is_listening = self.attempt > 0;
        self.guess = picture.key.filter(|(attempt, _)| *attempt == self.attempt).map(|(_, guess)| guess).or(self.guess);
        let response =
            button(ui, take_left(&mut row, 92.0), "Find key", "Find key", is_listening.then_some(theme::FREQUENCY));
        if response
            .on_hover_text("Listens while you play a verse or so, and offers Key, Scale and Reference.")
            .clicked()
        {
            *self =
                Self { attempt: if is_listening { 0 } else { ATTEMPTS.fetch_add(1, Ordering::Relaxed) }, guess: None };
        }
        if let Some(guess) = self.guess
            && button(ui, row, "Use this key", &format!("Use {}", key_name(guess.key_and_scale)), Some(theme::COLOR))
                .clicked()
        {
            edits.set_all(&guess.apply_to(edits.settings));
            *self = Self::default();
        }
        requests.key_attempt = self.attempt;
        let (words, color) = match self.guess {
            Some(guess) if guess.is_sure => (format!("With A at {:.1} Hz", guess.reference_hz), theme::DIM),
            Some(guess) => (format!("Still unsure: it may be {}", key_name(guess.runner_up)), theme::AMPLITUDE),
            None if self.attempt > 0 => ("Listening. Play a verse.".to_owned(), theme::DIM),
            None => ("Tune and the harmony keep to this scale".to_owned(), theme::FAINT),
        };
        label(ui, rect, RichText::new(words).color(color));
    }
}

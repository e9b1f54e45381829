//! Find Key: a button that listens to the input, and then offers Key, Scale and Reference.

use std::sync::atomic::{AtomicU32, Ordering};

use egui::{Label, Rect, RichText, Ui, UiBuilder};
use sassafras_engine::KeyGuess;

use crate::edits::Edits;
use crate::feed::Picture;
use crate::widgets::button;
use crate::{take_left, theme};

/// Numbers the attempts of all windows, so that none takes an earlier one's answer for its own.
static ATTEMPTS: AtomicU32 = AtomicU32::new(1);

#[derive(Default)]
pub struct KeyOffer {
    /// 0 while it is not listening.
    attempt: u32,
    guess: Option<KeyGuess>,
}

impl KeyOffer {
    pub fn attempt(&self) -> u32 {
        self.attempt
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, edits: &mut Edits, picture: &Picture) {
        let is_listening = self.attempt > 0;
        self.guess = picture.key.filter(|(attempt, _)| *attempt == self.attempt).map(|(_, guess)| guess).or(self.guess);
        let response =
            button(ui, take_left(&mut rect, 76.0), "Find key", "Find key", is_listening.then_some(theme::FREQUENCY));
        if response
            .on_hover_text("Listens while you play a verse or so, and offers Key, Scale and Reference.")
            .clicked()
        {
            *self =
                Self { attempt: if is_listening { 0 } else { ATTEMPTS.fetch_add(1, Ordering::Relaxed) }, guess: None };
        }
        if let Some(guess) = self.guess
            && button(ui, take_left(&mut rect, 42.0), "Use this key", "Use", None).clicked()
        {
            edits.set_all(&guess.apply_to(edits.settings));
            *self = Self::default();
        }
        let (words, color) = match self.guess {
            Some(guess) => (guess.to_string(), if guess.is_sure { theme::TEXT } else { theme::AMPLITUDE }),
            None if is_listening => ("Listening. Play the track.".to_owned(), theme::DIM),
            None => return,
        };
        let layout = egui::Layout::left_to_right(egui::Align::Center);
        ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
            .add(Label::new(RichText::new(words).color(color)).truncate());
    }
}

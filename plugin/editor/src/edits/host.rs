//! What the editor needs of the program that it runs in.
#![allow(deprecated)]

use sassafras_engine::{Control, FrozenSound, Scala, Setting, Settings};
use sassafras_notes::Notebook;

/// The parameters, as the plugin's host holds them. Values are plain, and every `set_setting` lies between a
/// `begin_setting` and an `end_setting`.
pub trait Host {
    fn settings(&self) -> Settings;

    fn begin_setting(&self, setting: Setting) {
        Control::try_from(setting).into_iter().for_each(|control| self.begin(control));
    }

    fn set_setting(&self, setting: Setting, plain_value: f32) {
        Control::try_from(setting).into_iter().for_each(|control| self.set(control, plain_value));
    }

    fn end_setting(&self, setting: Setting) {
        Control::try_from(setting).into_iter().for_each(|control| self.end(control));
    }

    /// The scale that replaces Scale. A host that keeps none needs neither method.
    fn scala(&self) -> Option<Scala> {
        None
    }

    fn set_scala(&self, _scala: Option<Scala>) {}

    /// The sound that Freeze holds, for undo and A/B to bring back. A host that keeps none needs neither method.
    fn frozen_sound(&self) -> Option<FrozenSound> {
        None
    }

    /// Makes Freeze, which is on, hold this sound. Without one, it waits for the next.
    fn set_frozen_sound(&self, _sound: Option<FrozenSound>) {}

    /// The notes of the take. A host that keeps none needs neither method.
    fn notebook(&self) -> Option<&Notebook> {
        None
    }

    /// The user has edited them.
    fn notes_changed(&self) {}

    /// Whether it has the window drawn when a parameter changes and when the [`Publisher`](crate::Publisher) has news. If
    /// not, the editor draws all the time.
    fn repaints_on_change(&self) -> bool {
        false
    }

    #[deprecated(note = "implement `begin_setting`, which hears of the parameters after version 0.2.0 too")]
    fn begin(&self, _control: Control) {}

    #[deprecated(note = "implement `set_setting`")]
    fn set(&self, _control: Control, _plain_value: f32) {}

    #[deprecated(note = "implement `end_setting`")]
    fn end(&self, _control: Control) {}
}

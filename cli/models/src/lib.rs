//! Sounds as models: the tracks of their partials, and the envelope of their noise.
//!
//! - `analysis` makes one with the plugin's analysis, and `fitting` corrects it. `tracks` hands one to the plugin's effects
//!   and oscillator bank, and `player` plays one as it is.
//! - [`sdif`] and [`sas`] are its files.
//! - `survey` sums a sound up, and `picture` draws it.

mod analysis;
mod fitting;
mod model;
mod picture;
mod player;
pub mod sas;
pub mod sdif;
mod survey;
mod tracks;

pub use analysis::analyze;
pub use model::{BANDS, LONGEST_S, Model, Noise, Point, Track, point_at};
pub use picture::draw;
pub use player::play;
pub use survey::{Sample, Summary, Survey};
pub use tracks::IndexedModel;

//! Released names that the engine itself has no use for. Each is a thin adapter, and the module that it was released in
//! re-exports it. Nothing else imports from here, but for the [`FrameCopies`] that an engine holds.
#![allow(deprecated)]

mod control;
mod copies;
mod drift;
mod frame;
mod names;
mod parameter;
mod recall;
mod sidechain;
mod sight;
mod stages;

pub(crate) use copies::FrameCopies;

pub mod root {
    pub use super::control::{Control, PARAMETERS};
    pub use super::parameter::Parameter;
    pub use super::sight::Sight;
}

pub mod analysis {
    pub use super::recall::Recall;
    pub use super::sidechain::Sidechain;
    pub use super::stages::Analysis;
}

pub mod dsp {
    pub use super::drift::Drift;
}

pub mod math {
    pub use super::names::{ease, fade};
}

pub mod model {
    pub use super::frame::{Ensemble, Frame, Voice};
    pub use super::names::EASE_HZ;
}

pub mod parameters {
    pub use super::control::{COLOR_BANDS, Control, NOTE_SWITCHES, PARAMETERS, VOICES};
    pub use super::parameter::{Parameter, ParameterError};
}

pub mod synthesis {
    pub use super::stages::{Subtractor, Synthesis};
    pub use crate::analysis::lead::masking::Masking;
}

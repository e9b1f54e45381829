//! The signal processing of Sassafras. It knows no host, window or file.

mod engine;
pub mod parameters;

pub use engine::{Engine, SetupError};
pub use parameters::{Control, Mode, PARAMETERS, Parameter, Settings};

//! The window's contents under real gestures, with a stand-in for the DAW.

mod gestures;
mod project;
mod recovery;
mod state;
mod support;

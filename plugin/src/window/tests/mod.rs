//! The window's contents under real gestures, with a stand-in for the DAW.

mod gestures;
mod state;
mod support;

//! Presets, as the plugin and the command use them. Every library here lies in a temporary folder.

mod factory;
mod format;
mod library;

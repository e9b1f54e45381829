//! The engine's promises, tested from outside against sounds whose right answer is known.

mod bank;
mod body;
mod continuity;
mod contract;
mod duets;
mod economy;
mod endurance;
mod ensembles;
mod estimator;
mod frozen;
mod harmony;
mod key;
mod layers;
mod layout;
mod measure;
mod model;
mod morph;
mod notes;
mod order2;
mod playhead;
mod released;
mod rest;
mod scala;
mod silence;
mod sounds;
mod tuning;

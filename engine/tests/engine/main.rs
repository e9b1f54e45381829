//! The engine's promises, tested from outside against sounds whose right answer is known.
#![allow(deprecated)]

mod bank;
mod body;
mod contract;
mod economy;
mod endurance;
mod ensembles;
mod estimator;
mod layers;
mod measure;
mod model;
mod morph;
mod notes;
mod order2;
mod playhead;
mod sounds;

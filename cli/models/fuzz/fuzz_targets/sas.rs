#![no_main]

use sassafras_models::{Model, play, sas};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for model in [sas::read(bytes), sas::read_body(bytes)].into_iter().flatten() {
        let _ = play(&Model { duration_s: model.duration_s.min(0.02), ..model }, 1.0, 1.0);
    }
});

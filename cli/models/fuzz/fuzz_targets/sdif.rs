#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(model) = sassafras_models::sdif::read(bytes) {
        let _ = sassafras_models::play(
            &sassafras_models::Model { duration_s: model.duration_s.min(0.02), ..model },
            1.0,
            1.0,
        );
    }
});

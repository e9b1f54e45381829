#![no_main]

use libfuzzer_sys::fuzz_target;
use sassafras_engine::{Setting, Engine, Scala, Settings};

fuzz_target!(|bytes: &[u8]| {
    let Ok(scala) = Scala::parse(bytes) else { return };
    assert_eq!(Scala::parse(scala.text().as_bytes()).unwrap().degree_count(), scala.degree_count());
    let settings = [(Setting::Tune, 100.0), (Setting::Voice1, -14.0), (Setting::Voice1Level, 0.0), (Setting::Mode, 1.0), (Setting::NoteA, 0.0)]
        .into_iter()
        .fold(Settings::default(), |settings, (control, value)| settings.with(control, value));
    assert!(settings.scale_notes(Some(&scala))[0]);
    let mut block: Vec<f32> = (0..1200).map(|at| (0.17 * at as f32).sin()).collect();
    let mut engine = Engine::new(8000.0, 1).unwrap();
    engine.set_scala(Some(&scala));
    engine.process(&mut [&mut block], &settings);
    assert!(block.iter().all(|sample| sample.is_finite()));
});

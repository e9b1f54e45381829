#![no_main]

use libfuzzer_sys::fuzz_target;
use sassafras_engine::{Setting, Engine, FrozenSound, PreparedFreeze, Settings};

fuzz_target!(|bytes: &[u8]| {
    // With the right checksum too, or nothing would get past it.
    let sealed = [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat();
    for sound in [bytes, &sealed].into_iter().flat_map(FrozenSound::from_bytes) {
        let (settings, mut block) = (Settings::default().with(Setting::Freeze, 1.0), [0.0; 1200]);
        let mut engine = Engine::new(8000.0, 1).unwrap();
        assert!(engine.restore_frozen(&mut PreparedFreeze::new(&sound, 8000.0, 1, &settings).unwrap()));
        engine.process(&mut [&mut block], &settings);
        assert!(block.iter().all(|sample| sample.is_finite()));
    }
});

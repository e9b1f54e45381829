#![no_main]

use sassafras_notes::{TempoMap, read_csv, write_csv, write_midi};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(file) = read_csv(bytes) {
        assert_eq!(read_csv(write_csv(&file.notes).as_bytes()).unwrap().notes, file.notes);
        _ = (write_midi(&file.notes, &TempoMap::default()), sassafras_engine::NoteEdits::new(&file.notes));
    }
});

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = std::env::temp_dir().join(format!("sassafras-fuzz-{}", std::process::id()));
    sassafras_cli::fuzzing::chunks(bytes, &file);
});

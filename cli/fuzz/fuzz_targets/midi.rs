#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sassafras_cli::fuzzing::midi(bytes));

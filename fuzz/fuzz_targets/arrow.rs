#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| barometer_fuzz::check(bytes, barometer_tables::Format::Arrow));

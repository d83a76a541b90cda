#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    barometer_fuzz::check(bytes, barometer_tables::Format::Csv);
    barometer_fuzz::check_line_ends(bytes);
});

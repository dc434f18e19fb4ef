#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| eboost_fuzz::scoped(data));

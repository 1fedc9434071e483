//! libFuzzer on the parser that `FUZZ_PARSER` names.

#![no_main]

use std::sync::LazyLock;

use shiftadd::fuzz::{FuzzTarget, PARSERS, feed};

static PARSER: LazyLock<FuzzTarget> = LazyLock::new(|| {
    let wanted = std::env::var("FUZZ_PARSER").unwrap_or_default();
    PARSERS.iter().find(|(name, _)| *name == wanted).expect("FUZZ_PARSER names a parser").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| feed(*PARSER, bytes));

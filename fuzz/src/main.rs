//! Feeds one reader, named by `READER`, with whatever libFuzzer makes up. Start it with `scripts/fuzz`.
#![no_main]

use loligo::exercise;
use std::sync::LazyLock;

static READER: LazyLock<fn(&str)> = LazyLock::new(|| match std::env::var("READER").as_deref() {
    Ok("quantity") => exercise::quantity,
    Ok("expression") => exercise::expression,
    Ok("swc") => exercise::swc,
    Ok("data") => exercise::data,
    Ok("nmodl") => exercise::nmodl,
    _ => exercise::model,
});

libfuzzer_sys::fuzz_target!(|text: &str| READER(text));

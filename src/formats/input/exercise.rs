//! What must hold of each reader on any text at all. The property tests and the fuzzer share it.

use super::model::{Document, Files};
use super::sheet::Sheet;
use crate::mesh::{Grid, Mesh};
use crate::model::expression::Expression;
use crate::units::Dimension;

/// A quantity that reads prints to text that reads the same.
pub fn quantity(text: &str) {
    for dimension in Dimension::ALL {
        if let Ok(value) = dimension.parse(text) {
            assert_eq!(dimension.parse(&dimension.exact(value)).ok(), Some(value), "{text}");
        }
    }
}

/// An expression that reads has a value everywhere, and the same one when read again.
pub fn expression(text: &str) {
    if let Ok(expression) = Expression::parse(text) {
        let again = Expression::parse(expression.text()).expect("it has been read once");
        for v in [-1e5, -65.0, 0.0, 1e5] {
            assert_eq!(expression.value(v, 1e-4).to_bits(), again.value(v, 1e-4).to_bits());
        }
    }
}

/// A model that builds prints to text that builds the same model, and prints the same.
fn check_model(text: &str, file: &str) {
    let build = |text: &str| {
        let files = Files::new("/no/such/folder".into(), vec![("file".into(), file.into())]);
        Document::parse("model", text, files).and_then(|document| document.build())
    };
    if let Ok(built) = build(text) {
        let printed = built.to_toml();
        let again = build(&printed).unwrap_or_else(|error| panic!("{error}\n{printed}"));
        assert!(again.model == built.model, "{text}\n{printed}");
        assert_eq!(again.to_toml(), printed);
        if built.model.geometry.is_tree() {
            _ = Mesh::new(&built.model, &Grid::new(1e30));
        }
    }
}

/// Any text as a model file.
pub fn model(text: &str) {
    check_model(text, "1 1 0 0 0 5 -1\n2 3 5 0 0 1 1\n3 3 50 0 0 1 2");
}

/// Any text as an SWC file.
pub fn swc(text: &str) {
    check_model("morphology.file = 'file'\nrecord.at = ['50 %']", text);
}

/// Any text as a NeuroML file, and as a CSV file.
pub fn data(text: &str) {
    check_model("patch.area = '1 um2'\nmembrane.channels.k.neuroml = 'file'", text);
    _ = Sheet::parse("file", text, true).and_then(|sheet| sheet.curve([Some(Dimension::Time), None]));
}

#[cfg(test)]
mod tests {
    use crate::formats::source::PRESETS;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    const CELL: &str = include_str!("../../../tests/fixtures/cell.swc");
    const CHANNEL: &str = include_str!("../../../tests/fixtures/slow-k.channel.nml");
    const WORDS: [&str; 16] =
        ["0", "-1", "1e308", "1e-320", "nan", "auto", "\"", "[", "\n", "", "µ", "50 %", "2", ",", "<a>", "3 cm"];

    /// `text` with some of its words and numbers replaced.
    fn mangled(text: impl Strategy<Value = &'static str>) -> impl Strategy<Value = String> {
        (text, prop::collection::vec((any::<prop::sample::Index>(), 0..WORDS.len()), 0..4)).prop_map(
            |(text, changes)| {
                let text: String = text.split_inclusive('\n').filter(|line| !line.starts_with('#')).collect();
                let mut parts: Vec<String> = text.split_inclusive([' ', '"', '\n']).map(str::to_owned).collect();
                for (index, word) in changes {
                    let part = index.get_mut(&mut parts);
                    *part = WORDS[word].to_owned() + part.trim_start_matches(|c: char| !" \"\n".contains(c));
                }
                parts.concat()
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn quantities(text in "[-−]?[0-9.,]{1,8}(e-?[0-9]{1,3})? ?[kmuµn]?(m|s|V|A|F|S|ohm|K|%)([*/ ]?c?m\\^?-?[12²]?)?|\\PC{0,12}") {
            super::quantity(&text);
        }

        #[test]
        fn expressions(text in "(v|ca|[0-9]{1,2}|exp\\(|lin\\(|if\\(|[-+*/^(),<?:]| ){1,16}") {
            super::expression(&text);
        }

        #[test]
        fn models(text in mangled((0..PRESETS.len()).prop_map(|i| PRESETS[i].1))) {
            super::model(&text);
        }

        #[test]
        fn reconstructions(text in mangled(Just(CELL))) {
            super::swc(&text);
        }

        #[test]
        fn channel_files(text in mangled(Just(CHANNEL))) {
            super::data(&text);
        }
    }
}

//! An element of a NeuroML file: its children, its attributes with their units, and errors that point at its line.

use crate::error::{Error, Place, Result, excerpt};
use crate::units::{ZERO_CELSIUS, times_power_of_ten};

/// Elements that describe a channel to people, and do not change it.
const DESCRIPTIVE_TAGS: [&str; 3] = ["notes", "annotation", "property"];

/// One of NeuroML's units. A number in it is taken to ours by a power of ten, and then an offset.
struct NeuromlUnit {
    symbol: &'static str,
    power_of_ten: i32,
    offset: f64,
}

const fn unit(symbol: &'static str, power_of_ten: i32) -> NeuromlUnit {
    NeuromlUnit { symbol, power_of_ten, offset: 0.0 }
}

/// Temperatures are taken to kelvin, as LEMS formulas expect.
const UNITS: [NeuromlUnit; 21] = [
    unit("", 0),
    unit("mV", 0),
    unit("V", 3),
    unit("per_mV", 0),
    unit("per_V", -3),
    unit("ms", 0),
    unit("s", 3),
    unit("per_ms", 0),
    unit("per_s", -3),
    unit("Hz", -3),
    unit("mM", 0),
    unit("M", 3),
    unit("mol_per_m3", 0),
    unit("mol_per_cm3", 6),
    unit("S", 3),
    unit("mS", 0),
    unit("uS", -3),
    unit("nS", -6),
    unit("pS", -9),
    unit("K", 0),
    NeuromlUnit { symbol: "degC", power_of_ten: 0, offset: ZERO_CELSIUS },
];

impl NeuromlUnit {
    /// The value of `text` in our units, if it is a finite number in this unit.
    fn read(&self, text: &str) -> Option<f64> {
        let number: f64 = text.strip_suffix(self.symbol)?.trim().parse().ok()?;
        let value = times_power_of_ten(number, self.power_of_ten) + self.offset;
        if value.is_finite() { Some(value) } else { None }
    }
}

/// An element that knows which file it is in.
#[derive(Clone, Copy)]
pub struct XmlElement<'a> {
    node: roxmltree::Node<'a, 'a>,
    file_name: &'a str,
}

impl<'a> XmlElement<'a> {
    /// The outermost element of `document`.
    pub fn root(document: &'a roxmltree::Document<'a>, file_name: &'a str) -> Self {
        XmlElement { node: document.root_element(), file_name }
    }

    /// The outermost element of the file that this one is in.
    pub fn file_root(self) -> Self {
        XmlElement::root(self.node.document(), self.file_name)
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The elements within it that carry meaning.
    pub fn children(self) -> impl Iterator<Item = XmlElement<'a>> {
        let elements = self.node.children().filter(|node| node.is_element());
        elements.map(move |node| XmlElement { node, ..self }).filter(|child| !DESCRIPTIVE_TAGS.contains(&child.tag()))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    /// An attribute that must be there.
    pub fn require(self, name: &str) -> Result<&'a str> {
        self.attribute(name).ok_or_else(|| self.fault(format!("<{}> lacks `{name}`", self.tag())))
    }

    /// A number that must be there, in our units; a temperature is in kelvin.
    pub fn quantity(self, name: &str) -> Result<f64> {
        let text = self.require(name)?.trim();
        let value = UNITS.iter().find_map(|unit| unit.read(text));
        value.ok_or_else(|| self.fault(format!("cannot read `{}`", excerpt(text))))
    }

    /// An input error that points at this element.
    pub fn fault(self, message: impl Into<String>) -> Error {
        let text = self.node.document().input_text();
        Error::input(message).at(Place::at(self.file_name, text, self.node.range().start))
    }

    /// The error for a `feature` of NeuroML that this element uses, and loligo does not read.
    pub fn unsupported(self, feature: &str) -> Error {
        self.fault(format!("NeuroML's `{}` is not supported", excerpt(feature)))
            .help("loligo reads ionChannelHH with Hodgkin-Huxley gates; write others as equations")
    }
}

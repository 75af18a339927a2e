//! An element of a NeuroML file: its children, its attributes with their units, and errors that point at its line.

use super::quantity::{NONE, Quantity};
use crate::error::{Error, Place, Result, excerpt};

/// Elements that describe a channel to people, and do not change it.
const DESCRIPTIVE_TAGS: [&str; 3] = ["notes", "annotation", "property"];

/// Attributes that any element may have. They name it or its type.
const COMMON_ATTRIBUTES: [&str; 5] = ["id", "metaid", "neuroLexId", "name", "type"];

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

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// Its `type`, or its tag if it has none.
    pub fn kind(self) -> &'a str {
        self.attribute("type").unwrap_or(self.tag())
    }

    /// It and all elements within it, at any depth.
    pub fn descendants(self) -> impl Iterator<Item = XmlElement<'a>> {
        self.node.descendants().filter(|node| node.is_element()).map(move |node| XmlElement { node, ..self })
    }

    /// The elements within it that carry meaning.
    pub fn children(self) -> impl Iterator<Item = XmlElement<'a>> {
        let elements = self.node.children().filter(|node| node.is_element());
        elements.map(move |node| XmlElement { node, ..self }).filter(|child| !DESCRIPTIVE_TAGS.contains(&child.tag()))
    }

    /// The one element within it that has this `tag`.
    pub fn only_child(self, tag: &str) -> Result<XmlElement<'a>> {
        let mut found = self.children().filter(|child| child.tag() == tag);
        match (found.next(), found.next()) {
            (Some(child), None) => Ok(child),
            _ => Err(self.fault(format!("a {} needs one <{tag}>", self.kind()))),
        }
    }

    /// Refuses any element within it but those `known`.
    pub fn refuse_children_but(self, known: &[&str]) -> Result<()> {
        self.children()
            .find(|child| !known.contains(&child.tag()))
            .map_or(Ok(()), |child| Err(child.unsupported(child.tag())))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    /// An attribute that must be there.
    pub fn require(self, name: &str) -> Result<&'a str> {
        self.attribute(name).ok_or_else(|| self.fault(format!("<{}> lacks `{name}`", self.tag())))
    }

    /// Refuses any attribute but those `known`, since it may change the answer.
    pub fn refuse_attributes_but(self, known: &[&str]) -> Result<()> {
        let mut names = self.node.attributes().filter(|found| found.namespace().is_none()).map(|found| found.name());
        match names.find(|name| !known.contains(name) && !COMMON_ATTRIBUTES.contains(name)) {
            Some(name) => Err(self.fault(format!("the attribute `{}` is not understood here", excerpt(name)))),
            None => Ok(()),
        }
    }

    /// A number that must be there, with any unit or none.
    pub fn any_quantity(self, name: &str) -> Result<Quantity> {
        let text = self.require(name)?.trim();
        Quantity::parse(text).ok_or_else(|| self.fault(format!("cannot read `{}`", excerpt(text))))
    }

    /// A number of `dimension` that must be there, in our units; a temperature is in kelvin. Only zero needs no unit.
    pub fn quantity(self, name: &str, dimension: &str) -> Result<f64> {
        let found = self.any_quantity(name)?;
        let is_bare_zero = found.dimension == NONE && found.value == 0.0 && dimension != "temperature";
        if found.dimension == dimension || is_bare_zero {
            return Ok(found.value);
        }
        let needs = if dimension == NONE { "no unit".into() } else { format!("a unit of {}", excerpt(dimension)) };
        Err(self.fault(format!("`{}` is `{}`, but takes {needs}", excerpt(name), excerpt(self.require(name)?))))
    }

    /// An input error that points at this element.
    pub fn fault(self, message: impl Into<String>) -> Error {
        self.blame(Error::input(message))
    }

    /// `error`, pointing at this element.
    pub fn blame(self, error: Error) -> Error {
        let text = self.node.document().input_text();
        error.at(Place::at(self.file_name, text, self.node.range().start))
    }

    /// The error for a `feature` of NeuroML that this element uses, and loligo does not read.
    pub fn unsupported(self, feature: &str) -> Error {
        self.fault(format!("NeuroML's `{}` is not supported", excerpt(feature)))
            .help("loligo reads the channels and gates of NeuroML 2's core types; write others as equations")
    }
}

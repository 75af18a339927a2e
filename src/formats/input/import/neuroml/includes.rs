//! A NeuroML file, together with all that it includes.

use super::element::XmlElement;
use super::nesting::check_nesting;
use crate::error::{Error, Place, Result, excerpt};
use crate::formats::input::import::source::{Source, path_beside};
use crate::limits;
use std::sync::Arc;

/// NeuroML's own definitions, which a LEMS file includes by name and loligo has built in.
const CORE_FILES: [&str; 10] = [
    "Cells.xml",
    "Channels.xml",
    "Inputs.xml",
    "Networks.xml",
    "NeuroML2CoreTypes.xml",
    "NeuroMLCoreCompTypes.xml",
    "NeuroMLCoreDimensions.xml",
    "PyNN.xml",
    "Simulation.xml",
    "Synapses.xml",
];

impl Source {
    pub fn parse_xml(&self) -> Result<roxmltree::Document<'_>> {
        check_nesting(&self.name, &self.text)?;
        let document = parse_xml(&self.name, &self.text)?;
        let root = XmlElement::root(&document, &self.name);
        if !["neuroml", "Lems"].contains(&root.tag()) {
            return Err(root.fault(format!("<{}> is not a NeuroML 2 document", excerpt(root.tag()))));
        }
        Ok(document)
    }
}

/// `first`, and then each file that it includes, directly or not, once. `read` gives the text of a path.
pub fn gather(first: Source, read: impl Fn(&str) -> Result<Arc<String>>) -> Result<Vec<Source>> {
    let mut sources = vec![first];
    let mut next = 0;
    while let Some(source) = sources.get(next) {
        let mut included: Vec<Source> = Vec::new();
        let document = source.parse_xml()?;
        for include in XmlElement::root(&document, &source.name).children().filter(|child| is_include(*child)) {
            let written = include.attribute("file").map_or_else(|| include.require("href"), Ok)?;
            let name = path_beside(&source.name, written);
            let is_core = CORE_FILES.contains(&name.rsplit('/').next().unwrap_or_default());
            if is_core || sources.iter().chain(&included).any(|known| path_beside("", &known.name) == name) {
                continue;
            }
            if sources.len() + included.len() >= limits::INCLUDED_FILES {
                return Err(include.fault(format!("more than {} files include each other", limits::INCLUDED_FILES)));
            }
            let text =
                read(&name).map_err(|cause| include.blame(cause).help("an include's path starts at its own file"))?;
            included.push(Source { name, text });
        }
        drop(document);
        sources.extend(included);
        next += 1;
    }
    Ok(sources)
}

fn is_include(element: XmlElement) -> bool {
    element.tag().eq_ignore_ascii_case("include")
}

/// XML allows nothing before its declaration, so blank lines there are skipped.
fn parse_xml<'a>(name: &str, text: &'a str) -> Result<roxmltree::Document<'a>> {
    let body = text.trim_start();
    let skipped_lines = text[..text.len() - body.len()].matches('\n').count();
    roxmltree::Document::parse(body).map_err(|cause| {
        let line = skipped_lines + cause.pos().row as usize;
        Error::input(format!("this is not valid XML: {}", excerpt(&cause.to_string())))
            .at(Place::line(name, text, line))
    })
}

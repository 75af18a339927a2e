//! NeuroML 2 channels of the Hodgkin-Huxley kind, turned into the equations of a model file.
//!
//! A file holds one channel, and the channel holds gates. Each `gate` is made of functions of the voltage: rates, a
//! time course or a steady state. A `function` has one of NeuroML's standard forms, or is defined in the file as a
//! `component` type in LEMS, the language that NeuroML is built on.

mod component;
mod element;
mod formula;
mod function;
mod gate;
mod nesting;

pub use gate::ImportedGate;

use crate::error::{Error, Place, Result, excerpt};
use element::XmlElement;

const CHANNEL_TYPES: [&str; 3] = ["ionChannel", "ionChannelHH", "ionChannelPassive"];

/// The channel of a NeuroML file.
pub struct ImportedChannel {
    /// The ion that it carries, as the file spells it.
    pub species: Option<String>,
    /// Of one channel, in mS.
    pub conductance: Option<f64>,
    pub gates: Vec<ImportedGate>,
}

/// Reads the channel that `text` describes. `name` is for messages.
pub fn parse(name: &str, text: &str) -> Result<ImportedChannel> {
    nesting::check_nesting(name, text)?;
    let document = parse_xml(name, text)?;
    let root = XmlElement::root(&document, name);
    if !["neuroml", "Lems"].contains(&root.tag()) {
        return Err(root.fault(format!("<{}> is not a NeuroML 2 document", excerpt(root.tag()))));
    }
    read_channel(find_channel(root)?)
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

/// The one element of the document that is not the definition of a type.
fn find_channel(root: XmlElement<'_>) -> Result<XmlElement<'_>> {
    let mut elements = root.children().filter(|child| child.tag() != "ComponentType");
    let channel = elements.next().ok_or_else(|| root.fault("the file holds no ion channel"))?;
    let channel_type = channel.attribute("type").unwrap_or(channel.tag());
    if !CHANNEL_TYPES.contains(&channel_type) {
        return Err(channel.unsupported(channel_type));
    }
    if let Some(extra) = elements.next() {
        return Err(extra.fault(format!("<{}> is one too many: a file must hold one channel", extra.tag())));
    }
    Ok(channel)
}

fn read_channel(channel: XmlElement) -> Result<ImportedChannel> {
    let species = channel.attribute("species").map(str::to_owned);
    let conductance = match channel.attribute("conductance") {
        Some(_) => Some(channel.quantity("conductance")?),
        None => None,
    };
    let gates = channel.children().map(gate::read_gate).collect::<Result<_>>()?;
    Ok(ImportedChannel { species, conductance, gates })
}

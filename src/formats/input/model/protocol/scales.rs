//! The `scale` of a channel: a signal that multiplies its conductance in a run.
//!
//! It is simulated as one more gate of the channel, which has no motion of its own and is set at every step. So the cell is built
//! a second time, with those gates.

use super::shape::read_shape;
use super::train::{check_overlap, read_train};
use crate::error::Result;
use crate::formats::input::model::files::inputs::Inputs;
use crate::formats::input::model::items::item::Item;
use crate::model::scale_gate;
use crate::model::stimulus::{Shape, Timing};

/// In ms: the time constant of such a gate, which is as good as never.
const STILL: &str = "1e9";

/// One `scale`, and the settings that give its channel a gate in its place.
pub struct WrittenScale {
    pub key: String,
    pub timing: Timing,
    pub settings: Vec<(String, String)>,
}

fn read_timing(table: &Item, inputs: &mut Inputs) -> Result<Timing> {
    let (start, duration) = (table.number("start").unwrap_or(0.0), table.number("duration").unwrap_or(f64::INFINITY));
    let shape = read_shape(&mut table.clone(), inputs)?;
    if let Shape::Waveform(waveform) = &shape
        && (waveform.is_voltage || waveform.is_ever_negative())
    {
        return Err(table.fault("its waveform must be a plain factor that is never negative"));
    }
    check_overlap(table, read_train(table, Timing { shape, ..Timing::pulse(start, duration) }, inputs)?)
}

/// `written` is the table that has the scale, at this `key`. `of_cell` is the whole channel of that name outside the regions.
fn settings_for_gate(
    key: &str,
    [written, of_cell]: [Option<&Item>; 2],
    gate: &str,
    at_start: f64,
) -> Result<Vec<(String, String)>> {
    let own = |name: &str| written.and_then(|table| table.get(name)).or(of_cell?.get(name)).map(Item::untracked);
    if let Some(file) = own("nmodl") {
        return Err(file
            .fault("a channel from an NMODL file cannot have a `scale`")
            .help("type it in as gates or a scheme"));
    }
    let mut settings = vec![
        (format!("{key}.scale"), "auto".to_owned()),
        (format!("{key}.gates.{gate}"), format!("{{ steady = '{at_start:e}', tau = '{STILL}' }}")),
    ];
    if let Some(open) = own("open") {
        let terms: Vec<&str> = open.members().iter().map(Item::text_or_empty).collect();
        settings.push((format!("{key}.open"), format!("({})*{gate}", terms.join(" + "))));
    }
    Ok(settings)
}

/// Those of the cell's membrane, of its soma's and of its regions'.
pub fn read_scales(written: &Item, full: &Item, inputs: &mut Inputs) -> Result<Vec<WrittenScale>> {
    let regions = (0..written.members_of("region").len()).map(|index| format!("region.{index}."));
    let mut scales = Vec::new();
    for owner in [String::new(), "soma.".into()].into_iter().chain(regions) {
        let Some(channels) = written.find(&format!("{owner}membrane.channels")) else { continue };
        for channel in channels.entries() {
            let Some(table) = channel.item.get("scale") else { continue };
            let key = format!("{owner}membrane.channels.{}", channel.name);
            let tables = [Some(&channel.item), full.find(&format!("membrane.channels.{}", channel.name))];
            let unitary = tables.iter().flatten().find_map(|own| own.get("single_channel_conductance"));
            if written.has("noise") && unitary.is_some_and(|item| item.untracked().as_number() > Some(0.0)) {
                let fault = table.fault("channels that are counted one by one cannot have a `scale`");
                return Err(fault.help("give this one single_channel_conductance = \"0 pS\""));
            }
            let timing = read_timing(table, inputs)?;
            let settings = settings_for_gate(&key, tables, &scale_gate(scales.len()), timing.value(0.0))?;
            scales.push(WrittenScale { key: format!("{key}.scale"), timing, settings });
        }
    }
    Ok(scales)
}

//! The `[[stimulus]]` and `[[electrode]]` tables.

use super::files::Files;
use super::geometry::position_of;
use super::item::{Item, Value};
use crate::error::Result;
use crate::formats::input::sheet::Sheet;
use crate::limits;
use crate::model::geometry::Geometry;
use crate::model::stimulus::{Action, Field, Shape, Stimulus, Timing, Waveform};
use crate::units::Dimension::{self, *};
use std::sync::Arc;

fn curve(file: &Item, files: &Files, dimensions: [Option<Dimension>; 2]) -> Result<Vec<(f64, f64)>> {
    let (name, text) = files.read(file)?;
    Sheet::parse(name, &text, true).and_then(|sheet| sheet.curve(dimensions)).map_err(|error| file.blame(error))
}

fn shape(table: &mut Item, files: &Files) -> Result<Shape> {
    let biphasic = table.text("shape") == Some("biphasic");
    if let Some(item) = table.get("gap").filter(|_| !biphasic) {
        return Err(item.fault("only a biphasic pulse has a gap").help("add shape = \"biphasic\""));
    }
    if let Some(item) = table.get("shape").filter(|_| biphasic && (table.has("waveform") || table.has("voltage"))) {
        return Err(item.fault("a waveform or a voltage clamp cannot also be biphasic"));
    }
    if let Some(file) = table.get("waveform") {
        let samples = curve(file, files, [Some(Time), None])?;
        if samples[0].0 < 0.0 {
            return Err(file.fault("its times count from the stimulus's start, so none can be negative"));
        }
        return Ok(Shape::Waveform(Arc::new(Waveform::new(
            samples.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>(),
        ))));
    }
    if biphasic {
        table.require("duration", "\"0.1 ms\", the length of one phase")?;
        return Ok(Shape::Biphasic { gap: table.or_quantity("gap", 0.0, Time) });
    }
    Ok(Shape::Monophasic)
}

fn timing(table: &mut Item, files: &Files, open_duration: bool) -> Result<Timing> {
    let start = table.or_quantity("start", 0.0, Time);
    let mut timing = Timing::pulse(start, table.number("duration").unwrap_or(f64::INFINITY));
    timing.shape = shape(table, files)?;
    if let Some(item) = table.get("period").filter(|_| !table.has("count")) {
        return Err(item.fault("a train also needs its number of pulses").help("add count = 5"));
    }
    if let Some((item, count)) = table.get("count").zip(table.number("count")).filter(|(_, count)| *count > 1.0) {
        limits::check(count, limits::PULSES, "pulses").map_err(|error| item.blame(error))?;
        (timing.count, timing.period) = (count as u64, table.needed("period", "\"10 ms\"")?);
        if !open_duration && timing.pulse_length() > timing.period * (1.0 + 1e-12) {
            return Err(table.fault("the pulses of this train overlap").help("give a `duration` within the `period`"));
        }
    }
    Ok(timing)
}

/// The field of the point or the samples that a table describes.
pub fn field(table: &mut Item, geometry: &Geometry, files: &Files) -> Result<Field> {
    if geometry.is_patch() {
        return Err(table.fault("a patch has no extent, so it neither feels nor makes an outside field"));
    }
    if geometry.cable().is_some_and(|cable| cable.outside_resistance > 0.0) {
        return Err(table.fault("an infinite medium and axon.extracellular_resistance exclude each other"));
    }
    if let Some(file) = table.get("potentials") {
        if let Some(item) = ["distance", "conductivity"].iter().find_map(|key| table.get(key)) {
            return Err(item.fault("this describes a point source, and `potentials` takes its place"));
        }
        let samples = curve(file, files, [Some(Length), Some(Voltage)])?;
        let (first, last) = (samples[0].0, samples[samples.len() - 1].0);
        let reach =
            geometry.cable().map_or(geometry.section_length(0), |cable| cable.sections[cable.farthest_tip()].end());
        if geometry.has_open_length() || first > 1e-3 * reach || last < 0.999 * reach {
            let (first, last) = (Length.show(first), Length.show(last));
            return Err(file
                .fault(format!("the potentials run from {first} to {last}, and must cover the whole fibre"))
                .help("give the fibre a length, or a number of nodes, within them"));
        }
        return Ok(Field::Sampled(Arc::new(
            samples.into_iter().map(|(x, mv)| crate::numerics::Point::new(x, mv / 1e3)).collect(),
        )));
    }
    let distance = table.needed("distance", "\"1 mm\"")?;
    let given = table.or_insert("conductivity", Value::Quantity(2.0, Conductivity));
    match given.members().iter().filter_map(Item::as_number).collect::<Vec<_>>()[..] {
        [all] => Ok(Field::Point { distance, conductivity: [all; 3] }),
        [x, y, z] => Ok(Field::Point { distance, conductivity: [x, y, z] }),
        _ => Err(given.fault("give one conductivity, or three: along x (the fibre), y and z (towards the electrode)")),
    }
}

fn stimulus(key: String, table: &mut Item, geometry: &Geometry, files: &Files) -> Result<Stimulus> {
    let is_electrode = key.starts_with("electrode");
    let at = position_of(table, geometry, if is_electrode { "50 %" } else { "0 %" })?;
    let current = table.get("current").cloned();
    let action = match &current {
        _ if is_electrode => Action::Electrode(field(table, geometry, files)?),
        _ if table.has("voltage") => Action::Clamp,
        Some(Item { value: Value::Quantity(_, Current), .. }) => Action::Current,
        _ if geometry.is_patch() => Action::Density,
        Some(item) => return Err(item.fault("a density needs a [patch]").help("give a current, such as \"7 uA\"")),
        None => Action::Current,
    };
    let amplitude = table.number("current").or(table.number("voltage"));
    let open_duration = amplitude.is_none() && !table.has("duration") && !table.has("waveform");
    Ok(Stimulus { key, at, action, amplitude, timing: timing(table, files, open_duration)?, open_duration })
}

pub fn build(root: &mut Item, geometry: &Geometry, files: &Files) -> Result<Vec<Stimulus>> {
    const MOST: usize = 10_000;
    if !root.has("stimulus") {
        let own = if root.all("electrode").is_empty() { vec![Item::table()] } else { Vec::new() };
        root.set("stimulus", Value::List(own));
    }
    let mut stimuli = Vec::new();
    for list in ["stimulus", "electrode"] {
        for (i, table) in root.all_mut(list).iter_mut().enumerate() {
            if i == MOST {
                return Err(table.fault(format!("the limit is {MOST} such tables")).help("make trains with `count`"));
            }
            stimuli.push(stimulus(format!("{list}.{i}"), table, geometry, files)?);
        }
    }
    Ok(stimuli)
}

//! Warnings about keys that together do something else than their writer is likely to expect.

use super::anatomy::myelinated::default_membrane;
use super::items::item::Item;
use crate::model::Model;
use crate::model::geometry::Section;
use crate::model::stimulus::{Action, Field, Shape, Stimulus};
use crate::units::Dimension::{Length, Time};

/// `written` is the user's own text, and `model` what came of it.
pub fn surprises(written: &Item, model: &Model) -> Vec<String> {
    let mut warnings = restated_membranes(written);
    warnings.extend(model.protocol.stimuli.iter().filter_map(|stimulus| close_electrode(stimulus, model)));
    warnings.extend(
        (0..model.protocol.stimuli.len()).filter_map(|index| hidden_clamp(&model.protocol.stimuli[index..], model)),
    );
    warnings.extend(model.protocol.stimuli.iter().filter_map(cut_waveform));
    warnings.extend(accumulation_in_a_soma(written, model));
    warnings
}

/// A `duration` may be left over from the pulse that a waveform has replaced.
fn cut_waveform(Stimulus { key, timing, .. }: &Stimulus) -> Option<String> {
    let Shape::Waveform(waveform) = &timing.shape else { return None };
    let [length, duration] = [waveform.span().high, timing.duration].map(|time| Time.show(time));
    (timing.duration < waveform.span().high && length != duration).then(|| {
        format!("{key}.duration cuts its waveform of {length} short at {duration}; clear it to play the whole")
    })
}

/// A region that names the cell's own membrane gets it fresh from the library.
fn restated_membranes(written: &Item) -> Vec<String> {
    let Some(of_cell) = written.get("membrane") else { return Vec::new() };
    let name = of_cell.text("model").unwrap_or(default_membrane(written));
    let warning = |(index, region): (usize, &Item)| {
        let own =
            region.get("membrane").filter(|own| own.text("model").is_some_and(|own| own.eq_ignore_ascii_case(name)))?;
        let mut keys = of_cell.entries().iter().map(|entry| entry.name.as_str());
        let lost = keys.find(|key| !["model", "capacitance"].contains(key) && !own.has(key))?;
        Some(format!(
            "region.{index}.membrane.model starts afresh from the library's \"{name}\", so membrane.{lost} does not hold \
             there; leave out `model` to keep it"
        ))
    };
    written.members_of("region").iter().enumerate().filter_map(warning).collect()
}

/// From `point` to the nearest place on the axis of `section`.
fn distance_from_axis(point: [f64; 3], section: &Section) -> f64 {
    let from_link = |[start, end]: [[f64; 3]; 2]| {
        let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|axis| a[axis] * b[axis]).sum::<f64>();
        let [link, to_point] = [end, point].map(|far| std::array::from_fn(|axis| far[axis] - start[axis]));
        let share = (dot(to_point, link) / dot(link, link).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let gap = std::array::from_fn(|axis| to_point[axis] - share * link[axis]);
        dot(gap, gap).sqrt()
    };
    section.points.windows(2).map(|pair| from_link([pair[0].place, pair[1].place])).fold(f64::INFINITY, f64::min)
}

/// An electrode stands off along z, in which direction a reconstruction may run.
fn close_electrode(stimulus: &Stimulus, model: &Model) -> Option<String> {
    const NOTICEABLY_CLOSER: f64 = 0.9;
    let Action::Electrode(Field::Point { distance, .. }) = stimulus.action else { return None };
    let cable = Some(&model.cell.geometry).filter(|cable| cable.swc_points.is_some())?;
    let [x, y, z] = model.cell.geometry.place(stimulus.at);
    let gaps = cable.sections.iter().map(|section| (distance_from_axis([x, y, z + distance], section), &section.name));
    let (gap, name) = gaps.min_by(|a, b| a.0.total_cmp(&b.0))?;
    (gap < NOTICEABLY_CLOSER * distance).then(|| {
        let [distance, gap] = [distance, gap].map(|length| Length.show(length));
        format!(
            "{} stands {distance} along z from its place, which is only {gap} from the axis of {name}",
            stimulus.key
        )
    })
}

/// Whether the first of `stimuli` is an ideal clamp that a later one overrides for as long as it is on.
fn hidden_clamp(stimuli: &[Stimulus], model: &Model) -> Option<String> {
    let is_ideal = |stimulus: &&Stimulus| stimulus.is_clamp() && !stimulus.is_real_clamp();
    let clamp = stimuli.first().filter(is_ideal)?;
    let place = |stimulus: &Stimulus| (stimulus.at.section, model.cell.geometry.along(stimulus.at));
    let covers = |later: &&Stimulus| {
        let (own, other) = (&clamp.timing, &later.timing);
        place(later) == place(clamp) && other.count == 1 && other.start <= own.start && other.end() >= own.end()
    };
    let later = stimuli[1..].iter().filter(is_ideal).find(covers)?;
    Some(format!(
        "{} never acts, because {} comes later and holds the same place; write the holding clamp first",
        clamp.key, later.key
    ))
}

fn accumulation_in_a_soma(written: &Item, model: &Model) -> Option<String> {
    written.get("morphology")?;
    Some(&model.cell.geometry).filter(|cell| cell.soma_area > 0.0 && cell.total_length() > 0.0)?;
    let fills_cell = |ion: &Item| ion.get("accumulates").and_then(Item::as_flag) == Some(true) && !ion.has("depth");
    let name = &written.entries_of("ions").iter().find(|ion| fills_cell(&ion.item))?.name;
    let has_own_depth = |region: &Item| region.find(&format!("ions.{name}.depth")).is_some();
    (!written.members_of("region").iter().any(has_own_depth)).then(|| {
        format!(
            "in the soma {name} accumulates as in a cylinder of its diameter; for a sphere, give a region with swc_type = 1 \
             an ions.{name}.depth of a third of the radius"
        )
    })
}

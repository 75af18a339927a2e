//! What `loligo report` does: measure all that applies to a model, and write one page.

use super::completed::Completed;
use super::job::Job;
use super::run::{start_run, with_scratch_file};
use super::source::Source;
use super::sweep::SweepPlan;
use crate::control::Cancel;
use crate::error::Result;
use crate::figure::report::{Report, SizeSweep};
use crate::formats::input::model::Document;
use crate::formats::input::points::Points;
use crate::formats::output::file::OutputFile;
use crate::measure::AnyMeasure;
use crate::measure::length_constant::LengthConstantOptions;
use crate::measure::procedure::{Procedure, Request};
use crate::measure::sweep::{Collector, Shard, Sweep};
use crate::measure::velocity::VelocityOptions;
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::record::Variable;
use crate::numerics::round_figures;
use crate::units::Dimension::Length;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// What a message names as the origin of a setting that the report made.
const ORIGIN: &str = "report";

pub fn write_report(source: &Source, path: &Path, job: Job) -> Result<Completed<()>> {
    let written = source.build(&job)?.model;
    let output = OutputFile::new(path, &["html", "htm"], &source.input_paths())?;
    let source = recording_gates(source, &written)?;
    let mut built = source.document.build()?;
    let mut run = start_run(&source, &mut built, &job)?;
    let provenance = source.provenance(&built)?;
    let setup = run.setup.clone();

    let model = &setup.model;
    let request = Request::new(job.cancel());
    let mut velocity = None;
    if model.is_active() && !model.geometry.is_patch() {
        velocity = Some(source.locate(VelocityOptions::default().apply(model, &request))?.result);
    }
    let lengths = source.locate(LengthConstantOptions::default().apply(model, &request))?.result;
    let conducts = velocity.as_ref().is_some_and(|velocity| velocity.velocity_m_per_s.is_some());
    let sizes = if conducts { size_sweep(&source.document, model, job.cancel())? } else { None };

    let membrane_name = built.membrane_name();
    let report = Report { setup: &setup, provenance: &provenance, membrane_name, velocity, lengths, sizes };
    let html = with_scratch_file(&mut run, &provenance, &job, |stored, summary| report.to_html(stored, &summary))?;
    output.write(html.as_bytes())?;
    Ok(job.complete((), vec![path.to_owned()]))
}

/// The model, recording its voltage and its gates unless it says what to record.
fn recording_gates(source: &Source, model: &Model) -> Result<Source> {
    let mut source = source.clone();
    if !source.document.has("record.variables") || model.record.variables.is_empty() {
        let mut variables = vec![Variable::Voltage.name()];
        variables.extend(model.membrane().gate_names());
        source.document.set(ORIGIN, "record.variables", &variables.join(","))?;
    }
    Ok(source)
}

/// The velocity against the size of a uniform fibre with no noise.
fn size_sweep(document: &Document, model: &Model, cancel: &Cancel) -> Result<Option<SizeSweep>> {
    if model.noise_seed.is_some() || !model.is_uniform() {
        return Ok(None);
    }
    if matches!(model.geometry, Geometry::Myelinated(_)) {
        let diameters = "myelinated.diameter=2um:16um:8";
        let arguments = format!("--set myelinated.geometry=interpolated --vary {diameters}");
        return Ok(Some(SizeSweep {
            size: "diameter",
            arguments,
            sweep: sweep_velocity(document, diameters, cancel)?,
        }));
    }
    let Some(radius) = model.uniform_radius() else { return Ok(None) };
    // Two decades, up to twice the fibre's own radius.
    let [least, most] = [radius / 50.0, 2.0 * radius].map(|end| Length.exact(round_figures(end, 1)).replace(' ', ""));
    let radii = format!("axon.radius={least}:{most}:9:log");
    let sweep = sweep_velocity(document, &radii, cancel)?;
    Ok(Some(SizeSweep { size: "radius", arguments: format!("--vary {radii}"), sweep }))
}

fn sweep_velocity(document: &Document, vary: &str, cancel: &Cancel) -> Result<Sweep> {
    let mut points = Points::default();
    points.vary(vary)?;
    // These may name places that a fibre of another size does not have.
    let mut document = document.clone();
    for key in ["stimulus", "electrode", "record", "region", "myelinated.geometry"] {
        document.set(ORIGIN, key, "auto")?;
    }
    let plan = SweepPlan::new(document, points, AnyMeasure::Velocity(VelocityOptions::default()))?;
    let (_, header) = plan.describe(Shard::WHOLE)?;
    let collector = Mutex::new(Collector::default());
    plan.compute(0..header.points, cancel, |point, row| {
        collector.lock().unwrap_or_else(PoisonError::into_inner).add(point, row);
        Ok(())
    })?;
    Ok(Sweep::new(header, collector.into_inner().unwrap_or_else(PoisonError::into_inner).into_table()))
}

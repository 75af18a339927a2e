//! `loligo report`.

use super::console::Console;
use super::options::ModelArguments;
use super::run::{set_up, with_scratch_file};
use super::sweep::Plan;
use crate::error::{Error, Result};
use crate::figure::report::{Contents, page};
use crate::formats::input::model::Document;
use crate::formats::input::points::Points;
use crate::formats::stored::file::Provenance;
use crate::measure::run::Run;
use crate::measure::sweep::{Collector, Shard, Sweep};
use crate::measure::{Finding, Measure};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::record::Variable;
use crate::numerics::round_figures;
use crate::units::Dimension::Length;
use rayon::prelude::*;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The page, as .html
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// Velocity against size, for a uniform fibre, and the argument that gives it.
fn size_sweep(document: &Document, model: &Model) -> Result<Option<(String, Sweep)>> {
    let axis = match (&model.geometry, model.uniform_radius()) {
        _ if model.noise_seed.is_some() => return Ok(None),
        (Geometry::Myelinated(_), _) if model.is_uniform() => "myelinated.diameter=2um:16um:8".to_owned(),
        (_, Some(radius)) => {
            let [least, most] =
                [radius / 50.0, 2.0 * radius].map(|radius| Length.exact(round_figures(radius, 1)).replace(' ', ""));
            format!("axon.radius={least}:{most}:9:log")
        }
        _ => return Ok(None),
    };
    let (mut points, mut document) = (Points::default(), document.clone());
    points.vary(&axis)?;
    for key in ["stimulus", "electrode", "record", "region", "myelinated.geometry"] {
        document.set("report", key, "auto")?;
    }
    let measure = |_: &Model| Ok(Measure::Velocity(Default::default()));
    let mut plan = Plan { document, points, measure: &measure, warnings: Default::default() };
    plan.check()?;
    let (total, mut collector) = (plan.points.len(), Collector::default());
    let rows = (0..total).into_par_iter().map(|point| plan.row(point)).collect::<Result<Vec<_>>>()?;
    rows.into_iter().enumerate().for_each(|(point, row)| collector.add(point, row));
    let (measure, identity, table) = ("velocity".into(), String::new(), collector.finish());
    Ok(Some((axis, Sweep { measure, parameters: 1, shard: Shard::WHOLE, total, identity, table })))
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    let mut loaded = arguments.model.load()?;
    let written = loaded.build(console)?.model;
    let output = loaded.output(&Some(arguments.output.clone()), &["html", "htm"])?;
    if !loaded.document.has("record.variables") || written.record.variables.is_empty() {
        let gates = written.membrane().gate_names();
        loaded.document.set(
            "report",
            "record.variables",
            &[vec![Variable::Voltage.name()], gates].concat().join(","),
        )?;
    }
    let (document, mut built) = (&loaded.document, loaded.document.build()?);
    let mut run = Run::new(set_up(document, &mut built, console)?).map_err(|error| document.locate(error))?;
    let (provenance, setup) = (Provenance::new(document, &built)?, run.setup.clone());

    let (model, is_fibre) = (&setup.model, !setup.model.geometry.is_patch());
    let apply = |measure: Measure| measure.apply(model, false).map_err(|error| document.locate(error));
    let velocity = (is_fibre && model.is_active()).then(|| apply(Measure::Velocity(Default::default()))).transpose()?;
    let conducts = matches!(&velocity, Some(Finding::Velocity(found)) if found.speed.is_some());
    let (lengths, sizes) =
        (apply(Measure::LengthConstant { frequency: None })?, conducts.then(|| size_sweep(document, model)));
    let contents = Contents {
        setup: &setup,
        provenance: &provenance,
        membrane_name: built.membrane_name(),
        velocity,
        lengths,
        sizes: sizes.transpose()?.flatten(),
    };
    let html = with_scratch_file(&mut run, &provenance, console, |stored| page(&contents, &stored))?;
    output.ok_or_else(|| Error::input("there is no output"))?.write(html.as_bytes())?;
    console.facts(&serde_json::json!({ "files": [arguments.output.to_string_lossy()] }))
}

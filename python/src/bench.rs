//! The experiments of `loligo membrane`.

use crate::job::{InputError, at_once, in_background};
use crate::model::Model;
use crate::options::Options;
use crate::printed::Printed;
use loligo::{Bath, ClampOptions, Control, FiringOptions, GatesOptions, GhkOptions, LibraryOptions, NernstOptions};
use pyo3::prelude::*;

/// An experiment whose options have been read.
type Experiment<'a> = Box<dyn FnOnce(&Control) -> loligo::Result<Printed> + Send + 'a>;

fn bath(options: &mut Options) -> Bath {
    let mut bath = Bath::default();
    (bath.preparation, bath.temperature) = (options.text("preparation"), options.text("temperature"));
    (bath.inside, bath.outside) = (options.list("inside"), options.list("outside"));
    bath
}

fn gates<'a>(model: loligo::Model, options: &mut Options) -> PyResult<Experiment<'a>> {
    let mut own = GatesOptions::default();
    options.fill("voltages", &mut own.voltages);
    (own.calcium, own.outputs) = (options.text("calcium"), options.outputs()?);
    Ok(Box::new(move |control| model.gates(&own, control).map(Printed::of_completed)))
}

fn clamp<'a>(model: loligo::Model, options: &mut Options) -> PyResult<Experiment<'a>> {
    let mut own = ClampOptions::default();
    options.fill("holding", &mut own.holding);
    options.fill("duration", &mut own.duration);
    options.fill("prepulse_duration", &mut own.prepulse_duration);
    (own.steps, own.prepulse, own.block) = (options.text("steps"), options.text("prepulse"), options.list("block"));
    (own.traces, own.outputs) = (options.path("traces"), options.outputs()?);
    Ok(Box::new(move |control| model.clamp(&own, control).map(Printed::of_completed)))
}

fn firing<'a>(model: loligo::Model, options: &mut Options) -> PyResult<Experiment<'a>> {
    let mut own = FiringOptions::default();
    (own.currents, own.outputs) = (options.text("currents"), options.outputs()?);
    Ok(Box::new(move |control| model.firing(&own, control).map(Printed::of_completed)))
}

fn nernst<'a>(model: Option<&'a loligo::Model>, options: &mut Options) -> PyResult<Experiment<'a>> {
    let mut own = NernstOptions::default();
    (own.ion, own.valence) = (options.text("ion"), options.parsed("valence")?);
    (own.bath, own.outputs) = (bath(options), options.outputs()?);
    Ok(Box::new(move |control| loligo::nernst(model, &own, control).map(Printed::of_completed)))
}

fn ghk<'a>(model: Option<&'a loligo::Model>, options: &mut Options) -> PyResult<Experiment<'a>> {
    let mut own = GhkOptions::default();
    options.fill("voltages", &mut own.voltages);
    own.permeability = options.text("permeability").map_or(own.permeability, |given| vec![given]);
    (own.bath, own.outputs) = (bath(options), options.outputs()?);
    Ok(Box::new(move |control| loligo::ghk(model, &own, control).map(Printed::of_completed)))
}

fn channels<'a>(options: &mut Options) -> PyResult<Experiment<'a>> {
    let mut own = LibraryOptions::default();
    (own.name, own.outputs) = (options.text("name"), options.outputs()?);
    Ok(Box::new(move |control| loligo::list_library(&own, control).map(Printed::of_completed)))
}

#[pyfunction]
pub fn bench(name: &str, model: Option<&Model>, mut options: Options, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
    let model = model.map(|model| &model.0);
    let specimen = || model.cloned().map_or_else(|| at_once(loligo::Model::patch), Ok);
    let experiment = match name {
        "gates" => gates(specimen()?, &mut options)?,
        "clamp" => clamp(specimen()?, &mut options)?,
        "firing" => firing(specimen()?, &mut options)?,
        "nernst" => nernst(model, &mut options)?,
        "ghk" => ghk(model, &mut options)?,
        "channels" => channels(&mut options)?,
        _ => return Err(InputError::new_err(format!("there is no experiment `{name}`"))),
    };
    options.refuse_the_rest()?;
    in_background(watcher, experiment)
}

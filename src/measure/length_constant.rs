//! Length constants, the time constant and input resistance, by theory and by experiment.

use super::setup;
use crate::error::{Error, Result};
use crate::mesh::operator::solve_tree;
use crate::mesh::{Grid, diffusivities};
use crate::model::Model;
use crate::model::geometry::Position;
use crate::numerics::search::minimise;
use crate::simulation::Cell;
use crate::units::Dimension::{Frequency, Length};
use nalgebra::Complex;
use serde_json::{Value, json};

pub const SET_ASIDE: &[&str] = &["stimulus", "electrode", "noise", "simulation", "record"];
/// Ohms in a kohm.
const OHM: f64 = 1e3;
/// Beyond this many length constants, more cable changes nothing.
const ENDLESS: f64 = 25.0;

/// Each number is `None` where it has no meaning.
#[derive(Debug, Clone, Default)]
pub struct LengthConstant {
    /// From the slope conductance.
    pub slope: Option<f64>,
    pub measured: Option<f64>,
    pub chord: Option<f64>,
    pub time_constant: Option<f64>,
    /// Of the fibre as written.
    pub length: f64,
    pub input_resistance: Option<f64>,
    pub semi_infinite_resistance: Option<f64>,
    pub frequency: Option<f64>,
    pub alternating: Option<f64>,
    pub impedance: Option<Complex<f64>>,
    pub resting_potential: f64,
    /// Distance from the input, and the steady response there as a share of that at the input.
    pub profile: Vec<(f64, f64)>,
    pub explanation: String,
}

/// cosh((length - x) / lambda) / cosh(length / lambda), without overflow.
pub fn sealed_decay(x: f64, length: f64, lambda: f64) -> f64 {
    ((-x / lambda).exp() + ((x - 2.0 * length) / lambda).exp()) / (1.0 + (-2.0 * length / lambda).exp())
}

/// The length constant whose cosh fits `profile` best.
fn fit(profile: &[(f64, f64)], length: f64) -> Option<f64> {
    let (far, drop) = profile.iter().rev().find(|point| point.1 > 1e-3).map(|&(x, share)| (x, 1.0 - share))?;
    let misfit =
        |log: f64| profile.iter().map(|&(x, share)| (sealed_decay(x, length, log.exp()) - share).powi(2)).sum();
    // A cable too short to show any decay cannot be fitted.
    (drop > 1e-8).then(|| minimise((far / 20.0).ln(), (2.0 * far / drop.sqrt()).ln(), misfit).exp())
}

/// The small-signal impedance at `input`, gates linearised.
fn impedance(cell: &Cell, input: usize, frequency: f64) -> Complex<f64> {
    let (mesh, mut last) = (&cell.mesh, ((u32::MAX, 0.0), Complex::from(0.0)));
    let shunt = |node: usize| {
        let key = (mesh.kind[node], cell.rest.voltage(node));
        if key != last.0 {
            last = (key, mesh.membrane(node).admittance(key.1, frequency));
        }
        last.1 * mesh.area[node]
    };
    let mut shunts: Vec<Complex<f64>> = (0..mesh.len()).map(shunt).collect();
    let mut response: Vec<Complex<f64>> = (0..mesh.len()).map(|node| f64::from(node == input).into()).collect();
    solve_tree(&mesh.parent, &mesh.axial, &mut shunts, &mut response);
    response[input]
}

/// The steady change in each node's voltage for each uA into `input`, from a small current of either sign.
fn steady_response(cell: &Cell, input: usize) -> Result<Vec<f64>> {
    /// In mV. The two signs cancel the curvature, which leaves an error that goes as its square.
    const HEIGHT: f64 = 0.01;
    let (mesh, rest) = (&cell.mesh, &cell.rest);
    let own = mesh.membrane(input);
    let tiny = 1e-3 * mesh.area[input] * own.chord_conductance(&own.steady_state(rest.voltage(input))).max(1e-6);
    let probed = (rest.under_current(mesh, input, tiny)?.voltage(input) - rest.voltage(input)).abs();
    let current = tiny * HEIGHT / probed.max(1e-12);
    let (above, below) = (rest.under_current(mesh, input, current)?, rest.under_current(mesh, input, -current)?);
    Ok((0..mesh.len()).map(|node| (above.voltage(node) - below.voltage(node)) / (2.0 * current)).collect())
}

pub fn check(model: &Model, frequency: Option<f64>) -> Result<()> {
    match frequency {
        Some(frequency) if !(0.0..=1e4).contains(&frequency) => Err(Error::input("the frequency is from 0 to 10 MHz")),
        Some(_) if matches!(model.geometry, crate::model::geometry::Geometry::Myelinated(_)) => {
            Err(Error::input("--frequency is for bare fibres and patches, not for myelinated ones"))
        }
        _ => Ok(()),
    }
}

fn explain(model: &Model) -> &'static str {
    match (model.uniform_radius(), model.is_active()) {
        (Some(_), true) => {
            "An active membrane has two length constants. The headline one is what a small steady current measures: \
             the gates follow it (slope conductance). The chord one holds the gates frozen at rest, as the time constant does."
        }
        (Some(_), false) => "The closed form, beside a cosh fitted to the simulated steady profile.",
        (None, _) if model.geometry.is_patch() => "A patch has no length constant.",
        (None, _) => {
            "Only a uniform bare axon has one length constant. The other values are those at the start, or at the soma."
        }
    }
}

pub fn measure(model: &Model, frequency: Option<f64>) -> Result<LengthConstant> {
    check(model, frequency)?;
    let mut model = model.without_noise();
    let scales = setup::choose_length(&mut model)?;
    model.stimuli.clear();
    let length = model.geometry.section_length(0);
    let mut found = LengthConstant { length, frequency, explanation: explain(&model).into(), ..Default::default() };

    // The fastest rate at which any of the membranes leaks, which sets the grid.
    let mut rate = 1.0 / scales.settling;
    for membrane in model.materials().map(|material| &material.membrane) {
        let Ok(rest) = membrane.resting_potential() else { continue };
        let admittances = [0.0, frequency.unwrap_or(0.0)].map(|at| membrane.admittance(rest, at).norm_sqr().sqrt());
        rate = rate.max(admittances[0].max(admittances[1]) / membrane.capacitance);
    }
    let diffusivity =
        model.geometry.cable().and_then(|cable| diffusivities(&model, cable)).map_or(1.0, |range| range.high);
    let mut dx = (diffusivity / rate).sqrt() / 100.0;
    let mut theory = None;
    if let Some(radius) = model.uniform_radius() {
        let (membrane, resistance) = (model.membrane(), model.axial_resistance(model.material(), radius));
        let rest = membrane.resting_potential()?;
        let lambda = |conductance: f64| (diffusivity * membrane.capacitance / conductance).sqrt();
        let (slope, chord) =
            (membrane.slope_conductance(rest), membrane.chord_conductance(&membrane.steady_state(rest)));
        // The real part of the root of the admittance.
        let decay = |y: Complex<f64>| 0.5 * (y.norm_sqr().sqrt() + y.re);
        let alternating = frequency.map(|at| lambda(decay(membrane.admittance(rest, at))));
        theory = Some((lambda(slope), lambda(chord), alternating, resistance * lambda(slope)));
        let reach = ENDLESS * lambda(slope).max(alternating.unwrap_or(0.0));
        let regions = model.regions.cleared();
        model = Model { geometry: model.geometry.resized(length.min(reach)), regions, ..model };
        dx = dx.max(length.min(reach) / 1e6).min(length / 50.0);
    }
    let cell = Cell::new(model, &Grid::new(dx))?;
    let input = cell.mesh.nearest_live_node(&cell.model.geometry, Position::START);
    found.resting_potential = cell.rest.voltage(input);
    if super::stability::is_unstable(&cell)? {
        found.explanation =
            "The resting state is unstable, so a small current has no steady response to measure.".into();
        return Ok(found);
    }

    let response = steady_response(&cell, input)?;
    let geometry = &cell.model.geometry;
    let tip = geometry.cable().map(|cable| cable.farthest_tip()).unwrap_or(0);
    let end = cell.mesh.nearest_live_node(geometry, Position::at(tip, geometry.section_length(tip)));
    let path = std::iter::successors(Some(end), |&node| cell.mesh.parent_of(node).filter(|_| node != input));
    found.profile = path.map(|node| (cell.distance(node), response[node] / response[input])).collect();
    found.profile.reverse();
    let own = cell.mesh.membrane(input);
    found.time_constant = Some(own.capacitance / own.chord_conductance(&own.steady_state(found.resting_potential)));
    found.input_resistance = Some(response[input]);
    found.impedance = frequency.map(|frequency| impedance(&cell, input, frequency));
    if let Some((slope, chord, alternating, resistance)) = theory {
        (found.slope, found.chord, found.alternating) = (Some(slope), Some(chord), alternating);
        found.semi_infinite_resistance = Some(resistance);
        let sparse: Vec<_> = found.profile.iter().copied().step_by(1 + found.profile.len() / 300).collect();
        found.measured = fit(&sparse, geometry.section_length(0));
    }
    Ok(found)
}

impl LengthConstant {
    pub fn facts(&self) -> Value {
        let (um, ohm) = (|x: Option<f64>| x.map(|x| Length.to_unit(x)), |r: Option<f64>| r.map(|r| OHM * r));
        let mut facts = json!({
            "length_constant_um": um(self.slope),
            "measured_length_constant_um": um(self.measured),
            "chord_length_constant_um": um(self.chord),
            "time_constant_ms": self.time_constant,
            "electrotonic_length": self.slope.map(|lambda| self.length / lambda),
            "input_resistance_ohm": ohm(self.input_resistance),
            "semi_infinite_input_resistance_ohm": ohm(self.semi_infinite_resistance),
            "resting_potential_mv": self.resting_potential,
        });
        if let Some(frequency) = self.frequency {
            facts["frequency_hz"] = Frequency.to_unit(frequency).into();
            facts["ac_length_constant_um"] = um(self.alternating).into();
            facts["input_impedance_ohm"] = ohm(self.impedance.map(|z| z.norm_sqr().sqrt())).into();
            facts["input_phase_degrees"] = self.impedance.map(|z| z.im.atan2(z.re).to_degrees()).into();
        }
        facts["explanation"] = self.explanation.as_str().into();
        facts
    }
}

//! Measuring the length constant: the theory where there is one, and beside it a simulated small current.

use super::decay::{Decay, fit_length_constant};
use super::response::Response;
use super::result::{LengthConstant, SinusoidResponse};
use super::theory::Theory;
use crate::control::Cancel;
use crate::error::{Error, Result, read_option};
use crate::measure::experiment::scales::Scales;
use crate::measure::experiment::setup::choose_length;
use crate::measure::experiment::stability::is_unstable;
use crate::measure::procedure::{About, AboutOption, Finding, OptionKind, Procedure, Request};
use crate::measure::result::finite;
use crate::mesh::{Grid, diffusivities};
use crate::model::Model;
use crate::model::geometry::{Geometry, Position};
use crate::simulation::Cell;
use crate::units::Dimension::{Frequency, Length};
use crate::units::OHMS_IN_KOHM;

const IGNORED_KEYS: &[&str] = &["stimulus", "electrode", "noise", "simulation", "record"];
/// In kHz.
const HIGHEST_FREQUENCY: f64 = 1e4;
/// Beyond this many length constants, more cable changes nothing.
const ENDLESS: f64 = 25.0;
const COMPARTMENTS_IN_A_LENGTH_CONSTANT: f64 = 100.0;
/// Of a uniform axon.
const FEWEST_COMPARTMENTS: f64 = 50.0;
const MOST_COMPARTMENTS: f64 = 1e6;

/// How to measure the length constant.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LengthConstantOptions {
    /// Such as `"100 Hz"`, to find also the length constant and the input impedance for a sinusoid.
    pub frequency: Option<String>,
}

impl LengthConstantOptions {
    /// In kHz.
    fn read_frequency(&self) -> Result<Option<f64>> {
        let Some(text) = &self.frequency else { return Ok(None) };
        read_option("--frequency", text, |text| Frequency.parse(text)).map(Some)
    }
}

impl Procedure for LengthConstantOptions {
    type Result = LengthConstant;

    const ABOUT: About = About {
        name: "length-constant",
        summary: "Length constant, time constant and input resistance",
        examples: &["loligo length-constant squid --frequency 100Hz --plot decay.png"],
        options: &[AboutOption::new(
            "frequency",
            "F",
            OptionKind::Quantity,
            "Also the length constant and input impedance for a sinusoid, such as 100Hz",
        )],
    };

    fn set(&mut self, _frequency: &str, text: &str) -> Result<()> {
        self.frequency = Some(text.to_owned());
        Ok(())
    }

    fn check(&self, model: &Model) -> Result<()> {
        let Some(frequency) = self.read_frequency()? else { return Ok(()) };
        if !(0.0..=HIGHEST_FREQUENCY).contains(&frequency) {
            return Err(Error::input("the frequency is from 0 to 10 MHz"));
        }
        if matches!(model.geometry, Geometry::Myelinated(_)) {
            return Err(Error::input("--frequency is for bare fibres and patches, not for myelinated ones"));
        }
        Ok(())
    }

    fn signature(&self, _model: &Model) -> Result<String> {
        Ok(self.read_frequency()?.map_or(String::new(), |frequency| frequency.to_string()))
    }

    fn apply(&self, model: &Model, request: &Request) -> Result<Finding<LengthConstant>> {
        Ok(Finding::new(measure(model, self.read_frequency()?, request.cancel)?, IGNORED_KEYS))
    }
}

fn measure(model: &Model, frequency: Option<f64>, cancel: &Cancel) -> Result<LengthConstant> {
    let mut model = model.without_noise();
    let scales = choose_length(&mut model)?;
    model.stimuli.clear();
    let length = model.geometry.section_length(0);
    let explanation = explain(&model);

    let of_cable = model.geometry.cable().and_then(|cable| diffusivities(&model, cable));
    let diffusivity = of_cable.map_or(1.0, |range| range.high);
    let theory = Theory::of(&model, diffusivity, frequency)?;
    let mut dx = (diffusivity / fastest_leak(&model, &scales, frequency)).sqrt() / COMPARTMENTS_IN_A_LENGTH_CONSTANT;
    if let Some(theory) = theory {
        let simulated_length = length.min(ENDLESS * theory.longest_decay());
        model.geometry = model.geometry.resized(simulated_length);
        model.regions = model.regions.cleared();
        dx = dx.max(simulated_length / MOST_COMPARTMENTS).min(length / FEWEST_COMPARTMENTS);
    }

    let cell = Cell::new(model, &Grid::new(dx), cancel)?;
    let input = cell.mesh.nearest_live_node(&cell.model.geometry, Position::START);
    let mut found = LengthConstant::unknown(cell.rest.voltage(input), frequency, length);
    if is_unstable(&cell)? {
        found.explanation =
            "The resting state is unstable, so a small current has no steady response to measure.".into();
        return Ok(found);
    }
    found.explanation = explanation.into();
    found.add_response(Response::of(&cell, input, frequency)?);
    if let Some(theory) = theory {
        found.add_theory(theory, cell.model.geometry.section_length(0));
    }
    Ok(found)
}

/// The highest rate, in 1/ms, at which any of the membranes leaks. It gives the shortest length constant.
fn fastest_leak(model: &Model, scales: &Scales, frequency: Option<f64>) -> f64 {
    let mut rate = 1.0 / scales.settling_time;
    for membrane in model.materials().map(|material| &material.membrane) {
        let Ok(rest) = membrane.resting_potential() else { continue };
        let admittance = |frequency: f64| membrane.admittance(rest, frequency).norm_sqr().sqrt();
        rate = rate.max(admittance(0.0).max(admittance(frequency.unwrap_or(0.0))) / membrane.capacitance);
    }
    rate
}

fn explain(model: &Model) -> &'static str {
    if model.geometry.is_patch() {
        "A patch has no length constant."
    } else if model.uniform_radius().is_none() {
        "Only a uniform bare axon has one length constant. The other values are those at the start, or at the soma."
    } else if model.is_active() {
        "An active membrane has two length constants. The headline one is what a small steady current measures: \
         the gates follow it (slope conductance). The chord one holds the gates frozen at rest, as the time constant does."
    } else {
        "The closed form, beside a cosh fitted to the simulated steady profile."
    }
}

impl LengthConstant {
    fn unknown(resting_potential_mv: f64, frequency: Option<f64>, length: f64) -> LengthConstant {
        let sinusoid = frequency.map(|frequency| SinusoidResponse {
            frequency_hz: Frequency.to_unit(frequency),
            ac_length_constant_um: None,
            input_impedance_ohm: None,
            input_phase_degrees: None,
        });
        LengthConstant {
            length_constant_um: None,
            measured_length_constant_um: None,
            chord_length_constant_um: None,
            time_constant_ms: None,
            electrotonic_length: None,
            input_resistance_ohm: None,
            semi_infinite_input_resistance_ohm: None,
            resting_potential_mv,
            sinusoid,
            explanation: String::new(),
            decay: Decay { length, ..Decay::default() },
        }
    }

    fn add_response(&mut self, response: Response) {
        self.time_constant_ms = finite(response.time_constant);
        self.input_resistance_ohm = finite(OHMS_IN_KOHM * response.input_resistance);
        if let (Some(sinusoid), Some(impedance)) = (&mut self.sinusoid, response.input_impedance) {
            sinusoid.input_impedance_ohm = finite(OHMS_IN_KOHM * impedance.norm_sqr().sqrt());
            sinusoid.input_phase_degrees = finite(impedance.im.atan2(impedance.re).to_degrees());
        }
        self.decay.profile = response.profile;
    }

    /// Adds the closed forms, and the fit to the profile, which was simulated on `simulated_length` of the axon.
    fn add_theory(&mut self, theory: Theory, simulated_length: f64) {
        let in_um = |length: f64| finite(Length.to_unit(length));
        self.decay.theoretical = Some(theory.length_constant);
        self.decay.fitted = fit_length_constant(&self.decay.profile, simulated_length);
        self.decay.of_sinusoid = theory.ac_length_constant;
        self.length_constant_um = in_um(theory.length_constant);
        self.measured_length_constant_um = self.decay.fitted.and_then(in_um);
        self.chord_length_constant_um = in_um(theory.chord_length_constant);
        self.electrotonic_length = finite(self.decay.length / theory.length_constant);
        self.semi_infinite_input_resistance_ohm = finite(OHMS_IN_KOHM * theory.semi_infinite_resistance);
        if let Some(sinusoid) = &mut self.sinusoid {
            sinusoid.ac_length_constant_um = theory.ac_length_constant.and_then(in_um);
        }
    }
}

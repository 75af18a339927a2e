//! The natural time and length of a model, from which every automatic setting follows.

use crate::error::Result;
use crate::mesh::diffusivities;
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::membrane::{FIRST_GATE, Membrane};
use crate::numerics::round_down;

#[derive(Debug, Clone, Copy)]
pub struct Scales {
    /// About the time constant of a spike's foot; with no spike, the membrane's.
    pub time: f64,
    /// How far charge spreads in that time where the fibre is thickest: the width of a spike's front.
    pub length: f64,
    /// The same where the fibre is thinnest.
    pub least_length: f64,
    /// The slowest membrane time constant at rest.
    pub settling: f64,
    /// Whether a depolarisation opens a net inward current anywhere.
    pub excitable: bool,
}

/// How fast the inward current acts after a step from rest: the least time that it takes to
/// deliver the step's own charge, or to peak if that is much sooner.
fn excitation_time(membrane: &Membrane, rest: f64) -> Option<f64> {
    let start = membrane.steady_state(rest);
    let after_step = |height: f64| {
        let mut state = start.clone();
        state[0] += height;
        let targets: Vec<(f64, f64)> =
            membrane.gates().map(|gate| gate.relaxation(state[0], state[1])).map(|r| (r.steady, r.rate)).collect();
        let (mut t, mut charge, mut peak) = (1e-4, 0.0, (0.0, f64::INFINITY));
        while t < 1e3 && charge < membrane.capacitance * height {
            t *= 1.1;
            for (&(steady, rate), i) in targets.iter().zip(FIRST_GATE..) {
                state[i] = steady + (start[i] - steady) * (-rate * t).exp();
            }
            let inward = -membrane.current(&state);
            if inward > 1.001 * peak.0 {
                peak = (inward, t);
            } else if inward <= 0.0 && peak.0 > 0.0 {
                break;
            }
            charge += inward.max(0.0) * t * 0.095;
        }
        // A step that lets in only part of its charge says less about the spike.
        peak.1.max(t / 3.0) / (charge / (membrane.capacitance * height)).min(1.0).sqrt()
    };
    let times = [20.0, 35.0, 50.0, 65.0, 80.0].into_iter().filter(|_| membrane.is_active()).map(after_step);
    times.min_by(f64::total_cmp).filter(|time| time.is_finite())
}

impl Scales {
    pub fn of(model: &Model) -> Result<Scales> {
        let (mut time, mut settling, mut excitable) = (f64::INFINITY, 0.0f64, false);
        for membrane in model.materials().map(|material| &material.membrane) {
            // A region with no rest of its own is held by its neighbours.
            let rest = membrane.resting_potential().or_else(|_| model.membrane().resting_potential())?;
            let own = membrane.capacitance / membrane.chord_conductance(&membrane.steady_state(rest));
            let own = if own > 0.0 { own.min(1e4) } else { 1e4 };
            let excitation = excitation_time(membrane, rest);
            excitable |= excitation.is_some();
            (time, settling) = (time.min(own).min(excitation.unwrap_or(own)), settling.max(own));
        }
        let (least_length, length) = match &model.geometry {
            Geometry::Patch { .. } => (1.0, 1.0),
            Geometry::Cable(cable) => {
                let (least, most) = diffusivities(model, cable).map_or((1.0, 1.0), |range| (range.low, range.high));
                ((least * time).sqrt(), (most * time).sqrt())
            }
            Geometry::Myelinated(fibre) => {
                // A node also has to charge the internodes beside it.
                time *= 2.0;
                (fibre.dimensions.spacing, fibre.dimensions.spacing)
            }
        };
        if !((1e-12..1e12).contains(&time) && least_length > 1e-12 && length < 1e12) {
            return Err(crate::error::Error::input(
                "the model's time or length constant is too extreme to compute with",
            )
            .help("check its sizes, capacitance, resistivity and conductances, and their units"));
        }
        Ok(Scales { time, length, least_length, settling, excitable })
    }

    /// A rough conduction velocity, on the low side.
    pub fn speed(&self) -> f64 {
        0.5 * self.least_length / self.time
    }

    /// A round `(dx, dt)` with so many steps to the length and to the time.
    pub fn grid(&self, per_length: f64, per_time: f64) -> (f64, f64) {
        (round_down(self.length / per_length), round_down(self.time / per_time))
    }

    /// A grid that is good to about a per cent.
    pub fn coarse(&self) -> (f64, f64) {
        self.grid(3.0, 3.0)
    }
}

//! Whether a cell stays at rest.

use super::scales::Scales;
use crate::error::Result;
use crate::mesh::Grid;
use crate::model::Model;
use crate::simulation::rest::NodeStability;
use crate::simulation::{Cell, Simulation};

/// Nudges the cell on a coarse grid, and sees whether that grows.
fn grows(model: &Model) -> Result<bool> {
    /// In mV.
    const NUDGE: f64 = 1e-3;
    let quiet = Model { stimuli: Vec::new(), initial_potential: None, ..model.without_noise() };
    let scales = Scales::of(&quiet)?;
    let (dx, dt) = scales.coarse();
    let cell = Cell::new(quiet, &Grid::new(dx))?;
    let mut simulation = Simulation::new(&cell, dt)?;
    simulation.nudge(NUDGE);
    let steps = ((20.0 * scales.settling).max(60.0) / dt).min(1e5) as usize;
    let mut largest = [0.0f64; 3];
    for (stretch, _) in (0..3).flat_map(|stretch| (0..steps).map(move |step| (stretch, step))) {
        simulation.step()?;
        let away = cell.mesh.live_nodes().map(|node| (simulation.voltage(node) - cell.rest.voltage(node)).abs());
        largest[stretch] = away.fold(largest[stretch], f64::max);
        if largest[stretch] > 1e3 * NUDGE {
            return Ok(true);
        }
    }
    Ok(largest[2] > largest[1].max(1e-3 * NUDGE))
}

/// Where all of a bare cell agrees, the membrane's eigenvalues tell. Otherwise its parts may steady
/// one another, or one may set the others off, and only the whole cell can tell.
pub fn is_unstable(cell: &Cell) -> Result<bool> {
    if let Some(&known) = cell.is_unstable.get() {
        return Ok(known);
    }
    let found = match cell.rest.unstable_nodes(&cell.mesh) {
        NodeStability { unstable: 0, .. } => false,
        NodeStability { unstable, live } if unstable == live && cell.mesh.sheath.is_none() => true,
        _ => grows(&cell.model)?,
    };
    Ok(*cell.is_unstable.get_or_init(|| found))
}

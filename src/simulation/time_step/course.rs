//! What only a whole run does: start from a stored state, follow the scales of its channels, and be changed on the way.

use super::{Beginning, Simulation};
use crate::error::{Error, Result};
use crate::model::cell_state::CellState;
use crate::model::stimulus::{Shape, Stimulus, Timing};
use crate::simulation::carried_state::{NodeValues, PERIAXONAL, names_of_species, names_of_states, places_of};
use crate::simulation::cell::MeshedCell;
use crate::simulation::clock::Stepping;
use crate::simulation::stimulation::StepTimes;
use crate::solver::{InstructionSet, Snapshot};
use std::sync::Arc;

impl Simulation {
    /// At time zero, in any state that the model starts from. The `cell` must have the gates of the model's scales.
    pub fn for_a_run(cell: &Arc<MeshedCell>, stepping: Stepping) -> Result<Simulation> {
        let protocol = &cell.model.protocol;
        let state =
            protocol.start_from.as_ref().map(|stored| NodeValues::of(stored, cell).map(Arc::new)).transpose()?;
        let (seed, set) = (protocol.noise_seed.unwrap_or(0), InstructionSet::chosen()?);
        Ok(Simulation::begin(cell, stepping, Beginning { seed, set, shortcuts: None, state }))
    }

    /// All that another run needs to go on from here.
    pub fn cell_state(&self) -> CellState {
        let (cell, mut state) = (&*self.cell, self.blank_state());
        let mut of_membrane = vec![Vec::with_capacity(cell.mesh.len()); state.len()];
        for node in 0..cell.mesh.len() {
            self.read_state(node, &mut state);
            of_membrane.iter_mut().zip(&state).for_each(|(column, &value)| column.push(value));
        }
        let mut columns = places_of(cell).columns;
        columns.extend(
            names_of_states(cell).into_iter().zip(of_membrane).filter_map(|(name, values)| Some((name?, values))),
        );
        let nodes = 0..cell.mesh.len();
        if cell.mesh.double_cable().is_some() {
            columns.insert(PERIAXONAL.into(), nodes.clone().map(|node| self.periaxonal_potential(node)).collect());
        }
        for (species, name) in names_of_species(cell).enumerate() {
            let now = |(value, slope): (f64, f64)| value + slope * self.gate_lag();
            columns.insert(name, nodes.clone().map(|node| now(self.cable.concentration(species, node))).collect());
        }
        CellState { columns }
    }
}

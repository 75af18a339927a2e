//! What only a whole run does: start from a stored state, follow the scales of its channels, and be changed on the way.

use super::{Beginning, Simulation};
use crate::error::{Error, Result};
use crate::model::cell_state::CellState;
use crate::model::scale_gate;
use crate::model::stimulus::{Shape, Stimulus, Timing};
use crate::simulation::carried_state::{NodeValues, PERIAXONAL, names_of_species, names_of_states, places_of};
use crate::simulation::cell::MeshedCell;
use crate::simulation::clock::Stepping;
use crate::simulation::stimulation::StepTimes;
use crate::solver::{InstructionSet, Snapshot};
use std::sync::Arc;

/// The signal that a gate follows.
#[derive(Debug, Clone)]
pub struct ScaleGate {
    /// Of the gate in a membrane's state. It has several if regions change its channel.
    places: Vec<usize>,
    pub timing: Timing,
}

fn scale_gates(cell: &MeshedCell) -> Vec<ScaleGate> {
    let Some(scales) = &cell.model.protocol.scales else { return Vec::new() };
    let names = cell.mesh.kinds[0].state_names();
    let gate_of = |(index, (_, timing)): (usize, &(String, Timing))| {
        let ending = format!(".{}", scale_gate(index));
        ScaleGate {
            places: (0..names.len()).filter(|&place| names[place].ends_with(&ending)).collect(),
            timing: timing.clone(),
        }
    };
    scales.signals.iter().enumerate().map(gate_of).collect()
}

impl Simulation {
    /// At time zero, in any state that the model starts from. The `cell` must have the gates of the model's scales.
    pub fn for_a_run(cell: &Arc<MeshedCell>, stepping: Stepping) -> Result<Simulation> {
        let protocol = &cell.model.protocol;
        let state =
            protocol.start_from.as_ref().map(|stored| NodeValues::of(stored, cell).map(Arc::new)).transpose()?;
        let (seed, set) = (protocol.noise_seed.unwrap_or(0), InstructionSet::chosen()?);
        Ok(Simulation::begin(
            cell,
            stepping,
            Beginning { seed, set, shortcuts: None, state, scales: scale_gates(cell) },
        ))
    }

    /// Gives the gate of each scale the `factor` of its signal.
    pub(super) fn set_scales(&mut self, factor: impl Fn(&Timing) -> f64) {
        for ScaleGate { places, timing } in &self.beginning.scales {
            places.iter().for_each(|&place| self.cable.tiles.fill_state(place, factor(timing)));
        }
    }

    /// Whether a scale or a setting makes a jump in `step`, or so shortly before it that the step must still be damped.
    pub(super) fn jumps_without_a_stimulus(&self, step: StepTimes) -> bool {
        let (from, to) = (step.start - step.dt + step.instant(), step.start + step.dt - step.instant());
        self.changed_at > from || self.beginning.scales.iter().any(|scale| scale.timing.jumps(from, to))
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

    /// Whether the next step would end after this `beat`.
    pub fn would_pass(&self, beat: u64) -> bool {
        let left = beat.saturating_sub(self.steps());
        let long = self.long_steps.filter(|long| long.stride > left);
        left == 0
            || long
                .and_then(|long| self.clock.plan_long(&self.drives, long.stride, long.appointments))
                .is_some_and(|step| step.beats > left)
    }

    /// No long step is to pass this `beat`.
    pub fn end_a_step_at(&mut self, beat: u64) {
        self.long_steps.iter_mut().for_each(|long| long.appointments.last = beat);
    }

    fn note_change(&mut self) {
        self.changed_at = self.time();
        self.stirred_since = self.stirred_since.min(self.changed_at);
        self.long_steps.iter_mut().for_each(|long| long.reset());
    }

    /// From now on, the drive with this `index` has the amplitude and the timing of `stimulus`.
    pub fn change_drive(&mut self, index: usize, stimulus: &Stimulus) {
        let (now, mut timing) = (self.time(), stimulus.timing.clone());
        if self.drives[index].has_effect() {
            self.stirred_since = self.stirred_since.min(self.drives[index].timing.start);
        }
        // As a pulse that begins now, it gets the short steps that its jump needs.
        if timing.count == 1 && timing.shape == Shape::Monophasic && timing.is_on(now) {
            timing = Timing::pulse(now, timing.end() - now);
        }
        (self.drives[index].amplitude, self.drives[index].timing) = (stimulus.amplitude.unwrap_or(0.0), timing);
        self.note_change();
    }

    /// Goes on in another `cell`, which has the same compartments. If it has other states, nothing changes.
    pub fn move_to(&mut self, cell: &Arc<MeshedCell>) -> Result<()> {
        let beginning = Beginning { scales: scale_gates(cell), ..self.beginning.clone() };
        let mut moved = Simulation::begin(cell, self.clock.stepping, beginning);
        self.beginning.shortcuts.into_iter().for_each(|shortcuts| moved.allow(shortcuts));
        let mut saved = Snapshot::saving();
        self.cable.visit_state(&mut saved);
        let mut restored = Snapshot::restoring(saved.into_parts());
        moved.cable.visit_state(&mut restored);
        let has_same_states = cell.mesh.kinds[0].state_names() == self.cell.mesh.kinds[0].state_names();
        if restored.finish().is_err() || !has_same_states {
            let fault = Error::input("this would change the states of the membrane, which a running cell keeps");
            return Err(
                fault.help("give the model each channel and each `scale` from the start; a conductance may be zero")
            );
        }
        moved.cable.tiles.wake();
        (moved.clock, moved.stirred_since) = (self.clock.clone(), self.stirred_since);
        for (own, old) in moved.drives.iter_mut().zip(&self.drives) {
            (own.amplitude, own.timing) = (old.amplitude, old.timing.clone());
        }
        let now = moved.time();
        moved.set_scales(|timing| timing.value(now));
        moved.note_change();
        *self = moved;
        Ok(())
    }
}

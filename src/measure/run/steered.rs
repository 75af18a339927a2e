//! A run that has no set end, and whose stimuli and membrane may change on the way.

use super::{Run, meshed_for_a_run};
use crate::error::{Error, Result};
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::stimulus::{Action, Stimulus};
use crate::numerics::round_figures;
use crate::simulation::Simulation;

impl Run {
    /// This run at its start, with steps that end on every sample and not on the end of its duration.
    pub fn open_ended(self) -> Result<Run> {
        Run::of_cell(self.setup, self.trial.simulation.cell, None, true)
    }

    pub fn simulation(&self) -> &Simulation {
        &self.trial.simulation
    }

    fn step_and_record(&mut self) -> Result<()> {
        self.trial.step()?;
        self.recorder.observe(&self.trial.simulation);
        Ok(())
    }

    /// Takes a batch of the steps that end no later than this `beat`, or fewer if the recorder's block fills. True if none is left.
    pub fn advance_towards(&mut self, beat: u64) -> Result<bool> {
        self.within_the_pool(|run| {
            for _ in 0..run.steps_in_a_batch() {
                if run.trial.simulation.would_pass(beat) {
                    return Ok(true);
                } else if run.recorder.is_full() {
                    break;
                }
                run.step_and_record()?;
                while !run.trial.simulation.is_on_a_beat() {
                    run.step_and_record()?;
                }
            }
            Ok(false)
        })
    }

    /// Cuts short the long step that would pass this `beat`.
    pub fn stop_at(&mut self, beat: u64) -> Result<()> {
        self.trial.simulation.end_a_step_at(beat);
        while self.steps_taken() < beat {
            self.step_and_record()?;
        }
        self.trial.simulation.end_a_step_at(u64::MAX);
        Ok(())
    }

    /// Makes the present its end.
    pub fn end_here(&mut self) {
        self.setup.numerics.steps = self.steps_taken();
        self.setup.duration = round_figures(self.time(), 14);
    }

    pub fn change_amplitude(&mut self, stimulus: usize, amplitude: f64) {
        let own = &mut self.setup.model.protocol.stimuli[stimulus];
        own.amplitude = Some(amplitude);
        self.trial.simulation.change_drive(stimulus, own);
        self.has_been_changed = true;
    }

    /// Goes on as `model`, on the grid that was cut for the `first`.
    pub fn change_model(&mut self, model: Model, first: &Model) -> Result<()> {
        let (then, now) = (&self.setup.model, &model);
        let actions =
            |model: &Model| -> Vec<Action> { model.protocol.stimuli.iter().map(|own| own.action.clone()).collect() };
        if then.cell != now.cell || then.protocol.scales != now.protocol.scales || actions(then) != actions(now) {
            let grid = Grid { spaced_for: Some(first.clone().into()), ..self.setup.numerics.step_sizes.grid() };
            let cell = meshed_for_a_run(now, grid, &self.trial.cell().cancel)?;
            let (old, new) = (&self.trial.cell().mesh, &cell.mesh);
            if (&old.parent, &old.area, &old.axial) != (&new.parent, &new.area, &new.axial) {
                return Err(Error::input("this would change the grid, or the cable on it, which a running cell keeps"));
            }
            self.trial.simulation.move_to(&cell)?;
        }
        let is_changed = |&(index, own): &(usize, &Stimulus)| *own != self.setup.model.protocol.stimuli[index];
        for (index, own) in model.protocol.stimuli.iter().enumerate().filter(is_changed) {
            self.trial.simulation.change_drive(index, own);
        }
        (self.setup.model, self.has_been_changed) = (model, true);
        Ok(())
    }
}

//! Dormand and Prince's adaptive Runge-Kutta pair of orders 5 and 4, for autonomous systems.
//!
//! The caller takes one step at a time, because every use here stops on a condition of its own.

const TABLEAU: [&[f64]; 6] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR_WEIGHTS: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// A solution of `dy/dt = f(y)` in progress, from `t = 0`.
pub struct Integrator<F> {
    pub t: f64,
    pub y: Vec<f64>,
    f: F,
    tolerance: f64,
    step: f64,
    stages: [Vec<f64>; 7],
    trial: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut [f64])> Integrator<F> {
    /// `tolerance` bounds the error of a step relative to each component.
    pub fn new(mut f: F, y: &[f64], tolerance: f64) -> Self {
        let mut stages: [Vec<f64>; 7] = std::array::from_fn(|_| vec![0.0; y.len()]);
        f(y, &mut stages[0]);
        Integrator { t: 0.0, y: y.to_vec(), f, tolerance, step: 1e-3, stages, trial: y.to_vec() }
    }

    /// `dy/dt` now.
    pub fn slope(&self) -> &[f64] {
        &self.stages[0]
    }

    /// Takes one step, to `limit` at most. False if the solution cannot be followed.
    #[must_use]
    pub fn step(&mut self, limit: f64) -> bool {
        while self.step > 1e-12 {
            let h = self.step.min(limit - self.t);
            let combined = |stages: &[Vec<f64>], weights: &[f64], i: usize| {
                h * weights.iter().zip(stages).map(|(w, stage)| w * stage[i]).sum::<f64>()
            };
            for (row, weights) in TABLEAU.iter().enumerate() {
                for i in 0..self.y.len() {
                    self.trial[i] = self.y[i] + combined(&self.stages, weights, i);
                }
                (self.f)(&self.trial, &mut self.stages[row + 1]);
            }
            let relative = |i: usize| combined(&self.stages, &ERROR_WEIGHTS, i) / (self.y[i].abs() + 1e-2);
            let error = (0..self.y.len()).map(|i| relative(i).powi(2)).sum::<f64>().sqrt() / self.tolerance;
            let growth = if error.is_nan() { 0.2 } else { (0.9 * error.powf(-0.2)).clamp(0.2, 4.0) };
            if error <= 1.0 {
                (self.t, self.step) = if h < self.step { (limit, self.step) } else { (self.t + h, h * growth) };
                std::mem::swap(&mut self.y, &mut self.trial);
                self.stages.swap(0, 6);
                return true;
            }
            self.step = h * growth;
        }
        false
    }

    /// Steps to exactly `time`. False if the solution cannot be followed, or is too stiff.
    #[must_use]
    pub fn reach(&mut self, time: f64) -> bool {
        const MOST_STEPS: usize = 1_000_000;
        (0..MOST_STEPS).any(|_| self.t >= time || !self.step(time)) && self.t >= time
    }
}

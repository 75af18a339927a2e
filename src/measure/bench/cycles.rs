//! Limit cycles of a membrane: stable ones by waiting, unstable ones by continuation.

use crate::error::{Error, Result};
use crate::model::membrane::Membrane;
use crate::numerics::ode::Integrator;
use crate::simulation::check_interrupt;
use nalgebra::{Complex, DMatrix, DVector};
use std::f64::consts::TAU;

#[derive(Debug, Clone)]
pub struct Cycle {
    pub current: f64,
    pub period: f64,
    pub highest: f64,
    pub lowest: f64,
    /// A state on it.
    pub state: Vec<f64>,
}

fn integrator<'a>(
    membrane: &'a Membrane,
    current: f64,
    state: &[f64],
) -> Integrator<impl FnMut(&[f64], &mut [f64]) + use<'a>> {
    Integrator::new(move |y: &[f64], slope: &mut [f64]| membrane.derivative(y, current, slope), state, 1e-8)
}

/// The time and value at which the cubic with these times, values and slopes at its ends turns.
fn turning_point([t0, v0, s0]: [f64; 3], [t1, v1, s1]: [f64; 3]) -> (f64, f64) {
    let h = t1 - t0;
    let (b, c) = (3.0 * (v1 - v0) - h * (2.0 * s0 + s1), 2.0 * (v0 - v1) + h * (s0 + s1));
    let x = crate::numerics::search::bisect(0.0, 1.0, |x| (h * s0 + x * (2.0 * b + 3.0 * c * x)) * s0 < 0.0);
    (t0 + x * h, v0 + x * (h * s0 + x * (b + c * x)))
}

/// The cycle that the membrane settles on from `start`, or `None` if it comes to rest. Of firing
/// that never repeats, such as bursts, it gives the mean period.
pub fn settle(membrane: &Membrane, current: f64, start: &[f64]) -> Result<Option<Cycle>> {
    /// In ms: slower firing counts as none.
    const LONGEST_PERIOD: f64 = 2000.0;
    const MOST_PEAKS: usize = 1500;
    /// In mV.
    const LEAST_SWING: f64 = 0.1;
    let mut solution = integrator(membrane, current, start);
    // The time and voltage of each peak, and the trough before it.
    let (mut peaks, mut trough): (Vec<[f64; 3]>, f64) = (Vec::new(), f64::NAN);
    loop {
        let before = [solution.t, solution.y[0], solution.slope()[0]];
        if !solution.step(f64::INFINITY) {
            return Err(Error::Numerical(format!("the membrane's equations cannot be followed at {current} uA/cm2")));
        }
        let now = [solution.t, solution.y[0], solution.slope()[0]];
        let is_still = || solution.slope().iter().all(|slope| slope.abs() < 1e-5) && membrane.is_stable(now[1]);
        if now[0] > peaks.last().map_or(0.0, |peak| peak[0]) + LONGEST_PERIOD || is_still() {
            return Ok(None);
        }
        if before[2] < 0.0 && now[2] >= 0.0 {
            trough = turning_point(before, now).1.min(trough);
        }
        if !(before[2] > 0.0 && now[2] <= 0.0) {
            continue;
        }
        check_interrupt()?;
        let (time, height) = turning_point(before, now);
        let swing = height - trough;
        if swing < LEAST_SWING && membrane.is_stable(height - 0.5 * swing) && swing > 1e-4 && peaks.len() > 3 {
            return Ok(None);
        }
        // A small hump between spikes is no peak of its own.
        if swing < LEAST_SWING
            || peaks
                .last()
                .is_some_and(|last| swing < 0.3 * (last[1] - last[2]) && time < last[0] + 0.2 * LONGEST_PERIOD)
        {
            trough = trough.min(height);
            continue;
        }
        peaks.push([time, height, std::mem::replace(&mut trough, f64::NAN)]);
        let &[.., a, b, c] = &peaks[..] else { continue };
        let period = c[0] - b[0];
        let repeats = (period / (b[0] - a[0]) - 1.0).abs() < 5e-6 && ((b[1] - b[2]) / swing - 1.0).abs() < 5e-6;
        if repeats || peaks.len() == MOST_PEAKS || time > 3.0 * LONGEST_PERIOD {
            let half = peaks[peaks.len() / 2];
            let mean = (time - half[0]) / (peaks.len() - 1 - peaks.len() / 2) as f64;
            let is_fading = !repeats && swing < 0.9 * (half[1] - half[2]) && membrane.is_stable(height - 0.5 * swing);
            let period = if repeats { period } else { mean };
            return Ok((!is_fading).then_some(Cycle {
                current,
                period,
                highest: height,
                lowest: c[2],
                state: solution.y,
            }));
        }
    }
}

/// A cycle cut into this many arcs, each short enough that errors do not grow much along it.
const ARCS: usize = 16;

/// Multiple shooting. The unknowns are the scaled state at the start of each arc, the logarithm of
/// the period, and the scaled current.
struct Shooting<'a> {
    membrane: &'a Membrane,
    /// The state at the Hopf point, the places in it that move, and the size of each.
    centre: Vec<f64>,
    dynamic: Vec<usize>,
    sizes: Vec<f64>,
    current_size: f64,
    /// The integrator steps that are left. A stiff membrane uses them up, and its branch stops short.
    budget: std::cell::Cell<u32>,
}

impl Shooting<'_> {
    fn state(&self, scaled: &[f64]) -> Vec<f64> {
        let mut state = self.centre.clone();
        self.dynamic.iter().zip(scaled).zip(&self.sizes).for_each(|((&i, x), size)| state[i] += x * size);
        state
    }

    /// The end of the arc that `own` gives: a scaled state, then the two shared unknowns.
    fn arc(&self, own: &[f64], mut see: impl FnMut(f64)) -> Option<DVector<f64>> {
        let n = self.dynamic.len();
        let mut solution = integrator(self.membrane, own[n + 1] * self.current_size, &self.state(own));
        let span = own[n].exp() / ARCS as f64;
        for _ in 0..5000 {
            if solution.t >= span {
                let scaled = |j: usize| (solution.y[self.dynamic[j]] - self.centre[self.dynamic[j]]) / self.sizes[j];
                return Some(DVector::from_fn(n, |j, _| scaled(j)));
            }
            self.budget.set(self.budget.get().checked_sub(1)?);
            solution.step(span).then(|| see(solution.y[0]))?;
        }
        None
    }

    fn own(&self, u: &DVector<f64>, arc: usize) -> Vec<f64> {
        let n = self.dynamic.len();
        u.rows(arc * n, n).iter().chain(u.rows(ARCS * n, 2).iter()).copied().collect()
    }

    /// Newton's method from `guess`, across `tangent`. Gives the solution and whether its Floquet multipliers make it unstable.
    fn correct(&self, guess: &DVector<f64>, tangent: &DVector<f64>) -> Option<(DVector<f64>, bool)> {
        const NUDGE: f64 = 1e-6;
        let (n, mut u) = (self.dynamic.len(), guess.clone());
        let size = ARCS * n + 2;
        for _ in 0..7 {
            let (mut jacobian, mut residual) = (DMatrix::zeros(size, size), DVector::zeros(size));
            let mut monodromy = DMatrix::identity(n, n);
            for arc in 0..ARCS {
                let (own, next, previous) = (self.own(&u, arc), (arc + 1) % ARCS * n, (arc + ARCS - 1) % ARCS * n);
                let end = self.arc(&own, drop)?;
                residual.rows_mut(arc * n, n).copy_from(&(&end - u.rows(next, n)));
                for j in 0..n + 2 {
                    let mut nudged = own.clone();
                    nudged[j] += NUDGE;
                    let column = if j < n { arc * n + j } else { (ARCS - 1) * n + j };
                    jacobian
                        .view_mut((arc * n, column), (n, 1))
                        .copy_from(&((self.arc(&nudged, drop)? - &end) / NUDGE));
                }
                monodromy = jacobian.view((arc * n, arc * n), (n, n)) * monodromy;
                for j in 0..n {
                    jacobian[(arc * n + j, next + j)] -= 1.0;
                    // The phase: no sliding along the guess.
                    jacobian[(size - 2, arc * n + j)] = guess[next + j] - guess[previous + j];
                }
            }
            jacobian.set_row(size - 1, &tangent.transpose());
            let change = jacobian.lu().solve(&residual).filter(|change| change.amax() < 0.5)?;
            u -= &change;
            if change.amax() < 1e-6 {
                let multipliers = monodromy.try_schur(1e-12, 1000)?.complex_eigenvalues();
                let mut sizes: Vec<f64> = multipliers.iter().map(|m| m.norm_sqr().sqrt()).collect();
                sizes.sort_by(|a, b| b.total_cmp(a));
                // One multiplier is always 1. Beside a second near 1, their product is known far better than either.
                return Some((u, sizes.iter().take(2).product::<f64>() > 1.0));
            }
        }
        None
    }

    fn cycle(&self, u: &DVector<f64>) -> Cycle {
        let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
        for arc in 0..ARCS {
            self.arc(&self.own(u, arc), |v| (lowest, highest) = (lowest.min(v), highest.max(v)));
        }
        let (period, current) = (u[u.len() - 2].exp(), u[u.len() - 1] * self.current_size);
        Cycle { current, period, highest, lowest, state: self.state(u.as_slice()) }
    }
}

/// The unstable cycles that are born at the Hopf point with voltage `v`, until they turn stable or
/// cannot be followed. There are none if the bifurcation is supercritical.
pub fn unstable_branch(membrane: &Membrane, v: f64) -> Result<Vec<Cycle>> {
    const MOST_STEPS: usize = 150;
    let (centre, dynamic) = (membrane.steady_state(v), membrane.dynamic_variables());
    let (n, current) = (dynamic.len(), membrane.steady_current(v));
    let sizes: Vec<f64> = dynamic.iter().map(|&i| [100.0, 1e-3].get(i).copied().unwrap_or(1.0)).collect();
    let omega = membrane.leading_eigenvalue(v).im.abs();
    // One round of inverse iteration gives the eigenvector, whose ellipse the first cycle is near.
    let shifted =
        membrane.jacobian(&centre).map(Complex::from) - DMatrix::from_diagonal_element(n, n, Complex::new(1e-7, omega));
    let Some(mode) = shifted.lu().solve(&DVector::from_element(n, Complex::from(1.0))) else { return Ok(Vec::new()) };
    let along = |i: usize| {
        let (sine, cosine) = (TAU * (i / n) as f64 / ARCS as f64).sin_cos();
        (mode[i % n] * Complex::new(cosine, sine)).re / sizes[i % n]
    };
    let mut tangent = DVector::from_fn(ARCS * n + 2, |i, _| if i < ARCS * n { along(i) } else { 0.0 }).normalize();
    let shooting =
        Shooting { membrane, centre, dynamic, sizes, current_size: current.abs().max(1e-3), budget: 800_000.into() };
    let mut u = DVector::zeros(ARCS * n + 2);
    (u[ARCS * n], u[ARCS * n + 1]) = ((TAU / omega).ln(), current / shooting.current_size);

    let (mut branch, mut stride) = (vec![shooting.cycle(&u)], 0.02);
    for _ in 0..MOST_STEPS {
        check_interrupt()?;
        match shooting.correct(&(&u + &tangent * stride), &tangent) {
            Some((_, false)) => break,
            Some((next, _)) => {
                (tangent, u, stride) = ((&next - &u).normalize(), next, (1.4 * stride).min(0.08));
                branch.extend(Some(shooting.cycle(&u)).filter(|_| shooting.budget.get() > 0));
            }
            None if stride > 1e-3 => stride *= 0.4,
            None => break,
        }
    }
    Ok(if branch.len() > 1 { branch } else { Vec::new() })
}

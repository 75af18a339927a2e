//! Least squares and the spread of samples.

use super::search::bisect;
use super::{Interval, Point};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::gamma::gamma_lr;

/// `y = intercept + slope x`.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub slope: f64,
    pub intercept: f64,
    /// Standard error of the slope, from the scatter of the points.
    pub slope_error: f64,
    /// The sum of the squared distances of the abscissae from their mean.
    pub spread: f64,
}

impl Line {
    /// The least-squares line, if `points` hold two different abscissae.
    pub fn through(points: &[Point]) -> Option<Line> {
        let n = points.len() as f64;
        let sum = |f: &dyn Fn(f64, f64) -> f64| points.iter().map(|&Point { x, y }| f(x, y)).sum::<f64>();
        let (mean_x, mean_y) = (sum(&|x, _| x) / n, sum(&|_, y| y) / n);
        let spread = sum(&|x, _| (x - mean_x).powi(2));
        let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
        let intercept = mean_y - slope * mean_x;
        let scatter = sum(&|x, y| (y - intercept - slope * x).powi(2)) / (n - 2.0).max(1.0);
        slope.is_finite().then(|| Line { slope, intercept, slope_error: (scatter / spread).sqrt(), spread })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub mean: f64,
    pub deviation: f64,
}

/// The mean and the sample standard deviation.
pub fn mean_and_deviation(values: &[f64]) -> Spread {
    let n = values.len() as f64;
    let mean = values.iter().sum::<f64>() / n;
    Spread { mean, deviation: (values.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / (n - 1.0)).sqrt() }
}

/// Student's t for a two-sided 95 % interval.
pub fn student_95(freedom: usize) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::NAN, |t| bisect(0.0, 20.0, |x| t.cdf(x) >= 0.975))
}

/// The exact (Garwood) 95 % interval for the mean of a Poisson count.
pub fn poisson_95(count: u64) -> Interval {
    let k = count as f64;
    // The quantile of the gamma distribution of `shape`.
    let quantile = |share: f64, shape: f64| bisect(0.0, 2.0 * shape + 10.0, |x| gamma_lr(shape, x) >= share);
    Interval::new(if count == 0 { 0.0 } else { quantile(0.025, k) }, quantile(0.975, k + 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        assert!((student_95(9) - 2.2622).abs() < 1e-3);
        let Interval { low, high } = poisson_95(10);
        assert!((low - 4.795).abs() < 1e-2 && (high - 18.39).abs() < 1e-2);
        for (count, expected) in [
            (0, (0.0, 3.689)),
            (100, (81.364, 121.627)),
            (104, (84.975, 126.013)),
            (400, (361.757, 441.186)),
            (10_000, (9804.95, 10197.95)),
        ] {
            let Interval { low, high } = poisson_95(count);
            assert!((low - expected.0).abs() < 1e-2 && (high - expected.1).abs() < 1e-2, "{count}: {low} to {high}");
        }
        assert!((student_95(1) - 12.706).abs() < 1e-2 && (student_95(999_999) - 1.96).abs() < 1e-3);
    }
}

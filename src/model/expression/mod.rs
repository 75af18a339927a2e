//! Rate equations as users type them: functions of the voltage `v` (mV) and of calcium `ca` (mM).

mod parse;
mod singular;
mod tree;

use crate::error::Result;
use crate::numerics::Interval;
use tree::Node;

/// The voltages, in mV, at which an expression must make sense.
pub const PHYSIOLOGICAL: Interval = Interval::new(-120.0, 70.0);
/// Calcium concentrations, in mM, at which an expression must make sense.
const CALCIUM_LEVELS: [f64; 3] = [1e-4, 1e-3, 1e-2];
/// Half the width, in mV, of the straight line that bridges a removable 0/0.
const BRIDGE: f64 = 1e-4;

#[derive(Debug, Clone, Copy)]
pub struct Fault {
    pub voltage: f64,
    pub value: f64,
}

/// A parsed expression, finite at every voltage.
#[derive(Debug, Clone)]
pub struct Expression {
    text: String,
    tree: Node,
    reads_calcium: bool,
    /// Voltages at which a denominator vanishes.
    holes: Vec<f64>,
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Expression {
    /// Parses `text`, and refuses a pole in the physiological range.
    pub fn parse(text: &str) -> Result<Self> {
        let tree = parse::parse(text)?;
        let holes = singular::holes(&tree, text)?;
        Ok(Expression { text: text.to_owned(), reads_calcium: tree.reads_calcium(), tree, holes })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn reads_calcium(&self) -> bool {
        self.reads_calcium
    }

    /// The value, with a removable 0/0 bridged; it may overflow.
    fn bridged(&self, v: f64, ca: f64) -> f64 {
        let across = |hole: f64| {
            let (below, above) = (self.tree.value(hole - BRIDGE, ca), self.tree.value(hole + BRIDGE, ca));
            below + (above - below) * (v - hole + BRIDGE) / (2.0 * BRIDGE)
        };
        match self.holes.iter().find(|&&hole| (v - hole).abs() < BRIDGE) {
            Some(&hole) => across(hole),
            None => Some(self.tree.value(v, ca)).filter(|value| !value.is_nan()).unwrap_or_else(|| across(v)),
        }
    }

    /// The value. Where exponentials overflow, thousands of mV from rest, it is that at the
    /// nearest voltage towards zero at which they do not.
    pub fn value(&self, mut v: f64, ca: f64) -> f64 {
        loop {
            let value = self.bridged(v, ca);
            if value.abs() < 1e150 || !(v.is_finite() && v.abs() > 1.0) {
                return value;
            }
            v *= 0.8;
        }
    }

    /// The first physiological voltage, with the value there, at which `sound` fails.
    pub fn find_fault(&self, sound: impl Fn(f64) -> bool) -> Option<Fault> {
        let levels = &CALCIUM_LEVELS[..if self.reads_calcium { CALCIUM_LEVELS.len() } else { 1 }];
        let voltages = (2 * PHYSIOLOGICAL.low as i32..=2 * PHYSIOLOGICAL.high as i32).map(|half| f64::from(half) / 2.0);
        let mut samples = voltages.flat_map(|v| levels.iter().map(move |&ca| (v, self.bridged(v, ca))));
        samples.find(|&(_, value)| !value.is_finite() || !sound(value)).map(|(voltage, value)| Fault { voltage, value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str, v: f64) -> f64 {
        Expression::parse(text).unwrap().value(v, 1e-4)
    }

    #[test]
    fn precedence_is_that_of_print() {
        assert_eq!(at("-2^2", 0.0), -4.0);
        assert_eq!(at("2^-1", 0.0), 0.5);
        assert_eq!(at("2^3^2", 0.0), 512.0);
        assert_eq!(at("1 - 2 - 3 * 4 / 2", 0.0), -7.0);
        assert_eq!(at("if(v < -80, 1, 2) + (V >= 0 ? 10 : 20)", -90.0), 21.0);
        assert_eq!(at("max(1, v) * 2**2", 3.0), 12.0);
        assert_eq!(at("0.5(v + 1)", 3.0), 2.0);
    }

    #[test]
    fn a_removable_singularity_takes_its_limit() {
        for offset in [0.0, 1e-13, -1e-9, 1e-6, 2e-4, -1e-2] {
            let x: f64 = offset / 10.0;
            let limit = 1.0 + x / 2.0 + x * x / 12.0;
            assert!((at("0.1*(v+40)/(1-exp(-(v+40)/10))", -40.0 + offset) - limit).abs() < 1e-9);
            assert!((at("0.1*(v+21.4)/(1-exp(-(v+21.4)/10))", -21.4 + offset) - limit).abs() < 1e-9);
        }
    }

    #[test]
    fn a_pole_is_refused_with_its_voltage() {
        for (text, place) in
            [("1/(1-exp(-(v+35)/10))", "-35 mV"), ("1/(v+20.3)^2", "-20.3 mV"), ("(v-3.1)^-1", "3.1 mV")]
        {
            let message = Expression::parse(text).unwrap_err().to_string();
            assert!(message.contains(text) && message.contains(place), "{message}");
        }
    }

    #[test]
    fn values_stay_finite_far_from_rest() {
        assert_eq!(at("exp(v/2)/(1+exp(v/2))", 1e5), 1.0);
    }

    #[test]
    fn deep_nesting_is_refused() {
        for text in ["(".repeat(5000), "-".repeat(5000) + "v", "v".to_owned() + &"+v".repeat(5000)] {
            assert!(Expression::parse(&text).unwrap_err().to_string().contains("nested"));
        }
    }
}

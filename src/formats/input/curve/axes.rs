//! What the two columns of a curve hold, and the names that people give them.

use crate::units::Dimension;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CurveAxes {
    /// A plain factor against time, or a voltage if its heading has such a unit.
    Waveform,
    /// A potential against position.
    Potentials,
    /// A size against position.
    Diameters,
    Radii,
}

impl CurveAxes {
    pub fn x(self) -> Dimension {
        match self {
            CurveAxes::Waveform => Dimension::Time,
            _ => Dimension::Length,
        }
    }

    /// `None` for a plain factor.
    pub fn y(self) -> Option<Dimension> {
        match self {
            CurveAxes::Waveform => None,
            CurveAxes::Potentials => Some(Dimension::Voltage),
            CurveAxes::Diameters | CurveAxes::Radii => Some(Dimension::Length),
        }
    }

    /// Words that name the first axis, in lower case.
    pub fn names_of_x(self) -> &'static [&'static str] {
        match self {
            CurveAxes::Waveform => {
                &["time", "t", "times", "elapsed", "timestamp", "zeit", "temps", "tiempo", "tempo", "tijd"]
            }
            _ => &["position", "x", "y", "z", "pos", "distance", "dist", "length", "arc", "coordinate"],
        }
    }

    pub fn names_of_y(self) -> &'static [&'static str] {
        match self {
            CurveAxes::Waveform => &[
                "factor",
                "f",
                "y",
                "amp",
                "amplitude",
                "scale",
                "gain",
                "level",
                "value",
                "values",
                "signal",
                "waveform",
                "current",
                "stim",
                "stimulus",
                "voltage",
            ],
            CurveAxes::Potentials => &["potential", "v", "ve", "phi", "voltage", "value", "values"],
            CurveAxes::Diameters => &["diameter", "diameters", "diam", "d"],
            CurveAxes::Radii => &["radius", "radii", "r"],
        }
    }

    /// Headings that are understood, for messages.
    pub fn example(self) -> &'static str {
        match self {
            CurveAxes::Waveform => "time (ms),factor",
            CurveAxes::Potentials => "x (mm),potential (mV)",
            CurveAxes::Diameters => "position (um),diameter (um)",
            CurveAxes::Radii => "position (um),radius (um)",
        }
    }
}

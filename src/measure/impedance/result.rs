//! What is found of an impedance.

use crate::measure::result::{Heading, inline, label, result};
use crate::units::Dimension::{Angle, Frequency, Length};
use crate::units::Unit;

fn error(words: &'static str, unit: impl Into<Unit>) -> Heading {
    label(words).unit(unit).error()
}

result! {
    /// How a resting model responds to small sinusoidal currents, with its gates linearised.
    pub struct Impedance {
        /// One for each frequency. There are none if the resting state is unstable.
        pub rows: Vec<ImpedanceAtFrequency> => label("impedances").main_table(),
        /// The row again, if there is only one. A sweep has its columns.
        pub only_row: Option<ImpedanceAtFrequency> => inline().not_printed(),
        /// Where the input impedance is greatest, if that is between the lowest and the highest frequency.
        pub resonance_hz: Option<f64> => label("resonance").unit(Frequency).headline(),
        /// How far that may be from the exact solution of the model.
        pub resonance_error_hz: Option<f64> => error("resonance error", Frequency).main(),
        /// The input impedance for a steady current.
        pub input_resistance_ohm: Option<f64> => label("input resistance").unit(Unit::OHM).headline(),
        /// How far that may be from the exact solution of the model.
        pub input_resistance_error_ohm: Option<f64> => error("input resistance error", Unit::OHM).main(),
        /// Where the current goes in, as a distance from the root.
        pub at_um: f64 => label("at").unit(Length),
        /// Where the voltage of the transfer impedance is taken.
        pub to_um: f64 => label("to").unit(Length),
        /// What was found, in a sentence.
        pub explanation: String => label("explanation").explanation(),
    }
}

result! {
    /// The impedances at one frequency. Each error is how far the value before it may be from the exact solution.
    pub struct ImpedanceAtFrequency {
        /// Of the current.
        pub frequency_hz: f64 => label("frequency").unit(Frequency),
        /// The amplitude of the voltage over that of the current, where it goes in.
        pub input_impedance_ohm: Option<f64> => label("input impedance").unit(Unit::OHM).headline(),
        /// Its error.
        pub input_impedance_error_ohm: Option<f64> => error("error", Unit::OHM).main(),
        /// By how much that voltage leads the current.
        pub input_phase_deg: Option<f64> => label("input phase").unit(Angle).main(),
        /// Its error.
        pub input_phase_error_deg: Option<f64> => error("error", Angle),
        /// The amplitude of the voltage at the other place, over that of the current.
        pub transfer_impedance_ohm: Option<f64> => label("transfer impedance").unit(Unit::OHM).main(),
        /// Its error.
        pub transfer_impedance_error_ohm: Option<f64> => error("error", Unit::OHM).main(),
        /// By how much that voltage leads the current, from -180 to 180 degrees.
        pub transfer_phase_deg: Option<f64> => label("transfer phase").unit(Angle).main(),
        /// Its error.
        pub transfer_phase_error_deg: Option<f64> => error("error", Angle),
        /// With the whole turns that it makes on its way.
        pub(crate) whole_transfer_phase_deg: Option<f64>,
    }
}

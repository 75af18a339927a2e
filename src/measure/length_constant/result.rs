//! What is found of a model's response to a small current.

use super::decay::Decay;
use crate::measure::result::{inline, label, result};
use crate::units::Dimension::{Angle, Frequency, Length, Time, Voltage};
use crate::units::Unit;

result! {
    /// How a model responds to a small steady current. What has no meaning for it is `None`.
    pub struct LengthConstant {
        /// From the slope conductance: the gates follow the voltage.
        pub length_constant_um: Option<f64> => label("length constant").unit(Length).headline(),
        /// From a cosh fitted to the simulated steady response.
        pub measured_length_constant_um: Option<f64> => label("measured length constant").unit(Length).main(),
        /// From the chord conductance: the gates are frozen at rest.
        pub chord_length_constant_um: Option<f64> => label("chord length constant").unit(Length),
        /// From the chord conductance.
        pub time_constant_ms: Option<f64> => label("time constant").unit(Time).main(),
        /// The fibre's length, in length constants.
        pub electrotonic_length: Option<f64> => label("electrotonic length"),
        /// Where the current goes in. A fibre with no written length has no far end.
        pub input_resistance_ohm: Option<f64> => label("input resistance").unit(Unit::OHM).headline(),
        /// How far that may be from the exact solution of the model.
        pub input_resistance_error_ohm: Option<f64> => label("input resistance error").unit(Unit::OHM).error(),
        /// What the input resistance would be if the fibre had no far end.
        pub semi_infinite_input_resistance_ohm: Option<f64> => label("semi-infinite input resistance").unit(Unit::OHM),
        /// Where the current goes in.
        pub resting_potential_mv: f64 => label("resting potential").unit(Voltage),
        /// The response to a sinusoid, if a frequency was given.
        pub sinusoid: Option<SinusoidResponse> => inline(),
        /// What was found, in a sentence.
        pub explanation: String => label("explanation").explanation(),
        pub(crate) decay: Decay,
    }
}

result! {
    /// How a model responds to a small sinusoidal current, with its gates linearised.
    pub struct SinusoidResponse {
        /// Of the current.
        pub frequency_hz: f64 => label("frequency").unit(Frequency),
        /// The distance in which the amplitude falls by e.
        pub ac_length_constant_um: Option<f64> => label("AC length constant").unit(Length).main(),
        /// The amplitude of the voltage over that of the current, where it goes in.
        pub input_impedance_ohm: Option<f64> => label("input impedance").unit(Unit::OHM).main(),
        /// How far that may be from the exact solution of the model.
        pub input_impedance_error_ohm: Option<f64> => label("input impedance error").unit(Unit::OHM).error(),
        /// By how much the voltage leads the current.
        pub input_phase_degrees: Option<f64> => label("input phase").unit(Angle),
    }
}

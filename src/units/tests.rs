//! Tests of reading and printing quantities.

use super::Dimension::{
    self, Concentration, ConductanceDensity, Conductivity, Length, ResistancePerLength, Resistivity,
    SpecificCapacitance, Temperature, Time, Voltage,
};
use super::with_error;

#[test]
fn every_spelling_gives_the_same_bits() {
    let groups: [(Dimension, f64, &[&str]); 10] = [
        (
            Length,
            0.0238,
            &[
                "238um",
                "238 \u{b5}m",
                "238 \u{3bc}m",
                "238 microns",
                "0.238 mm",
                "2.38e-2 cm",
                "238\u{a0}UM",
                "0,238 mm",
                "238 micrometres",
            ],
        ),
        (
            Resistivity,
            0.0354,
            &["35.4 Ω·cm", "35.4 Ωcm", "35.4 ohm cm", "35.4 Ohm-cm", "0.354 ohm*m", "35,4 ohm*cm", "35.4 ohms.cm"],
        ),
        (SpecificCapacitance, 1.0, &["1 uF/cm^2", "1 µF/cm²", "1 uF cm-2", "0.01 F/m2", "1 uf/cm**2", "1 µF·cm⁻²"]),
        (
            ConductanceDensity,
            120.0,
            &["0.12 S/cm2", "120 mmho/cm2", "120 ms/cm2", "120 MS/CM2", "1200 pS/um2", "120 mS_per_cm2"],
        ),
        (Temperature, 18.5, &["18.5 °C", "18.5 C", "291.65 K", "18.5degC", "18.5 degrees Celsius"]),
        (Time, 2.0, &["2 msec", "2000 us", "0.002 s", "2 mS"]),
        (Voltage, -65.0, &["\u{2212}65 mV", "-65 mv", "-0.065 V", "-65 MV"]),
        (Concentration, 440.0, &["440 mM", "440 mm", "0.44 M", "440 mmol/l"]),
        (Conductivity, 2.0, &["0.2 S/m", "2 mS/cm"]),
        (ResistancePerLength, 1000.0, &["1 Mohm/cm", "1 MΩ/cm", "100 ohm/um"]),
    ];
    for (kind, value, spellings) in groups {
        for text in spellings {
            assert_eq!(kind.parse(text).unwrap(), value, "{text}");
        }
    }
}

#[test]
fn bad_quantities_say_why() {
    for (text, cause) in [
        ("238", "no unit"),
        ("238 ms", "is a time, not a length"),
        ("1,000 um", "ambiguous"),
        ("1,000.5 um", "ambiguous"),
        ("1 000 um", "not a unit"),
        ("NaN um", "finite"),
        ("inf um", "finite"),
        ("1e999 um", "too large"),
        ("3 furlongs", "not a unit"),
    ] {
        let message = Length.parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn errors_round_up_and_set_the_digits() {
    assert_eq!(with_error(18.73214, 0.00027), "18.7321 ± 0.0003");
    assert_eq!(with_error(18.73214, 0.00012), "18.73214 ± 0.00012");
}

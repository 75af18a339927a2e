//! Curves as programs and people save them.

use super::axes::CurveAxes;
use super::read::{Curve, parse};
use crate::error::Result;
use crate::numerics::Point;

fn waveform(text: &str) -> Result<Curve> {
    parse("w.csv", text, CurveAxes::Waveform)
}

#[track_caller]
fn assert_is_the_pulse(text: &str) -> Option<String> {
    let curve = waveform(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!(curve.samples, [Point::new(0.0, 0.5), Point::new(1.25, -1.0)], "{text}");
    curve.warning
}

#[test]
fn ordinary_forms_give_the_same_numbers() {
    for text in [
        "time (ms),factor\n0,0.5\n1.25,-1\n",
        "0,0.5\n1.25,-1",
        "# time (s),f\n0,0.5\n# a note\n0.00125,-1",
        "time,f\ns,1\n0,0.5\n0.00125,-1",
        "Time,Factor\n(s),\n0,0.5\n0.00125,-1",
        "f,t\n-,[us]\n0.5,0\n-1,1250",
        "My pulse\n\ntime_us;factor\n0;0,5\n;\n1250;-1\n\n",
        "t/s\tf\n0\t0,5\n0,00125\t\u{2212}1\n",
        "time [ms];f\n0;0,5\n1,250;-1\n",
        "\"time\",\"f\",\n\"0\",\"0,5\",\n1.25 ms, -1,\n",
        "# factor time\n0.5 0\n-1 1.25",
        "factor,time\n0.5,0\n-1,1.25",
        ",time (s),factor\n0,0,0.5\n7,0.00125,-1",
        "\"\",\"time\",\"factor\"\n\"1\",0,0.5\n\"2\",1.25,-1",
        "\"time.s\" \"factor\"\n\"1\" 0 0.5\n\"2\" 0.00125 -1",
        "X,t,y\n1,0,0.5\n2,1.25,-1",
        "phase,time_s,amplitude,note\nup,0,0.5,first\ndown,1.25e-3,-1",
        "trial,time (ms),factor\n3,0,0.5\n3,1.25,-1",
    ] {
        assert_eq!(assert_is_the_pulse(text), None, "{text}");
    }
}

#[test]
fn seconds_are_found_in_any_spelling_and_with_any_delimiter() {
    let times = "seconds|time_s|Time..s.|Time_s_|timeSec|TimeInSeconds|timesec|time (s)|time in s|t[s]|Time (in seconds)|X.time..s.|Zeit/s|T_S";
    for time in times.split('|') {
        for (start, between) in [("", ","), ("# ", " "), ("# ", ", "), ("% ", "\t"), ("#", ";")] {
            for (factor, delimiter) in [("Amp", ","), ("factor", " "), ("stim (a.u.)", "\t")] {
                let text = format!("{start}{time}{between}{factor}\n0{delimiter}0.5\n0.00125{delimiter}-1");
                assert_eq!(assert_is_the_pulse(&text), None, "{text}");
            }
        }
    }
}

#[test]
fn a_header_that_is_not_understood_is_never_passed_over_in_silence() {
    for header in ["Var1,Var2", "x,y", "# made by numpy", "time_frames,f", "czas,f", "# times are in seconds\nt,f"] {
        assert!(assert_is_the_pulse(&format!("{header}\n0,0.5\n1.25,-1")).is_some(), "{header}");
    }
    assert!(assert_is_the_pulse("time,amp,unit\n0,0.5,s\n1.25,-1,s").is_some());
    assert!(waveform("0,1\n0.2,0.0\n0.3,1.0\n").unwrap().warning.unwrap().contains("pandas"));
    assert!(waveform("0,1\n0.2,1\n0.2,0\n").unwrap().warning.is_none());
    assert!(assert_is_the_pulse(",0,1\n0,0,0.5\n1,1.25,-1").is_some());
    for header in [
        "Time__s_,f",
        "time (samples),f",
        "time (10 us),f",
        "t_1e-3_s,f",
        "# the time is in seconds here",
        "t,current (nA)",
        "t,I_pA",
        "# Units: ms",
        "# ramp time",
        "% ramp, seconds",
    ] {
        assert!(waveform(&format!("{header}\n0,0.5\n1.25,-1")).is_err(), "{header}");
    }
    assert!(waveform("0,0,0.5\n1,1.25,-1").is_err() && waveform("t,a,b\n0,0,0.5\n1,1.25,-1").is_err());
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    for text in [
        "t;f\n0;0,5\n\n1.200;1\n",
        "t,f\n0,1\n\n#N/A,1\n2,1",
        "\n\n\nO,1\n5,1\n6,1",
        "t,f\n0,1\n\n1,x\n",
        "t,f\n1,1\n\n0,2\n",
        "t,f\n0,1\n\n1,2,5\n",
        "t,f\n0,0,5\n\n5,1,5\n",
        "t,f\n\n\n0,nan\n1,1\n2,1",
    ] {
        assert!(waveform(text).unwrap_err().to_string().contains("w.csv:4"), "{text}");
    }
}

#[test]
fn potentials_are_read_as_comsol_exports_them() {
    for text in [
        "% Model,cuff.mph\n% Date,\"Jan 5 2024, 10:00\"\n% Length unit,mm\n% x,V (V)\n0,0.01\n50,0.4",
        "% Nodes:   2\n% Length unit:    mm\n% x          V (mV)\n50   400\n0    10\n50   400",
        "% Length unit: \u{b5}m\n% x     y     z     V (V) @ t=0\n3 1e-16 0 0.01\n3 0 50000 0.4",
        "% Length unit: m\n% cln1x    Electric potential (V/A)\n0 10\n0.05 400",
        "x (mm),potential (mV/mA)\n0,10\n50,400",
        "phi_mV_per_uA,x_cm\n0.01,0\n0.4,5",
        "x (mm),transfer (ohm)\n0,10\n50,400",
    ] {
        let curve = parse("p.csv", text, CurveAxes::Potentials).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(curve.samples, [Point::new(0.0, 10.0), Point::new(5.0, 400.0)], "{text}");
    }
    for text in [
        "x,potential (mV)\n0,1\n1,2",
        "x (mm),V\n0,1\n1,2",
        "x (mm),V (mV)\n0,1\n1,2\n1,3",
        "% Length unit: mm\n% x y V (V)\n0 0 1\n1 1 2",
    ] {
        assert!(parse("p.csv", text, CurveAxes::Potentials).is_err(), "{text}");
    }
}

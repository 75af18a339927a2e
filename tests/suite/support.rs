//! Running loligo, and comparing numbers.

use loligo::{Model, Recording};
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Output};

/// The squid's membrane with its rates typed out as the paper prints them.
pub const SQUID_AS_EQUATIONS: &str = r#"
[membrane]
model = "custom"
channels.leak = { conductance = "0.3 mS/cm2", reversal = "-54.4 mV" }
[membrane.channels.na]
conductance = "120 mS/cm2"
reversal = "50 mV"
q10 = 3
reference_temperature = "6.3 degC"
gates.m = { power = 3, alpha = "0.1*(v+40)/(1-exp(-(v+40)/10))", beta = "4*exp(-(v+65)/18)" }
gates.h = { alpha = "0.07*exp(-(v+65)/20)", beta = "1/(1+exp(-(v+35)/10))" }
[membrane.channels.k]
conductance = "36 mS/cm2"
reversal = "-77 mV"
q10 = 3
reference_temperature = "6.3 degC"
gates.n = { power = 4, alpha = "0.01*(v+55)/(1-exp(-(v+55)/10))", beta = "0.125*exp(-(v+65)/80)" }
"#;
pub const SQUID: &str = "temperature = '18.5 degC'\naxon = { radius = '238 um', length = '10 cm' }\n";

/// The command under test. One for another processor is reached through the wrapper that `LOLIGO_PROGRAM` names.
pub fn program() -> String {
    std::env::var("LOLIGO_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_loligo").into())
}

/// An empty folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, contents);
        folder
    }

    /// With a copy of each file in the folder `name` of the fixtures.
    pub fn with_fixtures(name: &str) -> Folder {
        let folder = Folder::new();
        let fixtures = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
        for file in std::fs::read_dir(fixtures).unwrap().map(Result::unwrap) {
            folder.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(program());
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// Its output and its messages. It must end with `status`.
    #[track_caller]
    pub fn ends(&self, status: i32, line: &str) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.command(line).output().unwrap();
        let (out, messages) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(found.code(), Some(status), "loligo {line}\n{out}\n{messages}");
        assert!(!out.contains("<option ") && !messages.contains("<option "), "an option is not spelt: {out}{messages}");
        (out, messages)
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ends(0, &format!("{line} --json")).0).unwrap()
    }

    /// The command must be refused as bad input, with a message that holds each of `words`.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let (out, message) = self.ends(2, line);
        assert!(out.is_empty() && words.iter().all(|word| message.contains(word)), "loligo {line}\n{message}");
    }

    pub fn recording(&self, name: &str) -> Recording {
        Recording::open(self.path(name)).unwrap()
    }
}

#[track_caller]
pub fn json(line: &str) -> Value {
    Folder::new().json(line)
}

/// The JSON of `command`, such as `velocity`, on the model `text`.
#[track_caller]
pub fn measure(command: &str, text: &str) -> Value {
    Folder::with("m.toml", text).json(&format!("{command} m.toml"))
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// One key of each row of a table.
pub fn column(table: &Value, key: &str) -> Vec<f64> {
    table["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row.pointer(key).and_then(Value::as_f64).unwrap_or(f64::NAN))
        .collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found / expected - 1.0).abs() <= relative, "{found} is not within {relative:e} of {expected}");
}

/// The key `error` of `result` must cover its key `value`'s distance from `expected`, which is good to `slack`.
#[track_caller]
pub fn assert_covers(result: &Value, [value, error]: [&str; 2], expected: f64, slack: f64) {
    assert_near(number(&result[value]), expected, number(&result[error]) + slack);
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, absolute: f64) {
    assert!((found - expected).abs() <= absolute, "{found} is not within ±{absolute:e} of {expected}");
}

/// Runs a preset, or the text of a model, with `settings` of the form `key=value; key=value`.
#[track_caller]
pub fn run(source: &str, settings: &str) -> Recording {
    let model = if source.contains('=') { Model::from_toml(source) } else { Model::load(source) };
    let mut model = model.unwrap_or_else(|error| panic!("{error}"));
    for (key, value) in settings.split(';').filter_map(|setting| setting.split_once('=')) {
        model.set(key.trim(), value).unwrap_or_else(|error| panic!("{error}"));
    }
    model.run().unwrap_or_else(|error| panic!("{error}"))
}

pub fn trace(recording: &Recording, variable: &str, column: usize) -> Vec<f64> {
    recording.variable(variable).unwrap().column(column).to_vec()
}

pub fn last(recording: &Recording, variable: &str, column: usize) -> f64 {
    *trace(recording, variable, column).last().unwrap()
}

pub fn rms(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    (a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}

/// Whether the two hold the same bits.
pub fn identical(a: &Recording, b: &Recording) -> bool {
    let spikes = |own: &Recording| (0..own.x_um().len()).map(|column| own.spike_times_ms(column)).collect::<Vec<_>>();
    (a.time_ms(), a.x_um(), a.variable("v").unwrap(), spikes(a))
        == (b.time_ms(), b.x_um(), b.variable("v").unwrap(), spikes(b))
}

/// The rise of a sealed cable `length` long, at `x` from a steady current, after `t`. Lengths are in length
/// constants, the time in time constants, and the rise in units of the current times the semi-infinite resistance.
pub fn charging(x: f64, t: f64, length: f64) -> f64 {
    let mode = |n: i32| {
        let k = f64::from(n) * std::f64::consts::PI / length;
        (k * x).cos() * (-(1.0 + k * k) * t).exp() / (1.0 + k * k) * if n == 0 { 1.0 } else { 2.0 } / length
    };
    if t == 0.0 { 0.0 } else { (length - x).cosh() / length.sinh() - (0..200).map(mode).sum::<f64>() }
}

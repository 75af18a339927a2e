//! The public face of the library.

use crate::error::{Error, Result};
use crate::formats::input::model::{Document, Files};
use crate::formats::source;
use crate::formats::stored::file::Stored;
use crate::formats::stored::run::{StoredRun, raw_bytes};
use crate::measure::judge::Outcome;
use crate::measure::length_constant;
use crate::measure::run::Run;
use crate::measure::setup::Setup;
use crate::measure::velocity::{self, M_PER_S};
use crate::units::Dimension::Length;
use ndarray::{Array2, ArrayView1, ArrayView2};
use std::path::Path;

/// One experiment, as a model file describes it.
///
/// Each key is checked when it is read or set, and the whole when it is run or measured.
#[derive(Debug, Clone)]
pub struct Model(Document);

/// A conduction velocity, or the reason why there is none.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Velocity {
    /// What the fibre did.
    pub outcome: Outcome,
    /// The velocity, if it conducts.
    pub velocity_m_per_s: Option<f64>,
    /// How far that may be from the exact solution of the model.
    pub error_m_per_s: Option<f64>,
    /// What was measured, or why nothing was, in a sentence.
    pub explanation: String,
}

/// How a model responds to a small steady current. What has no meaning for it is `None`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LengthConstant {
    /// From the slope conductance: the gates follow the voltage.
    pub length_constant_um: Option<f64>,
    /// From the chord conductance: the gates are frozen at rest.
    pub chord_length_constant_um: Option<f64>,
    /// From the chord conductance.
    pub time_constant_ms: Option<f64>,
    /// At the start of the fibre, or at the soma.
    pub input_resistance_ohm: Option<f64>,
}

/// The samples of a run, in memory.
#[derive(Debug, Clone)]
pub struct Recording {
    time: Vec<f64>,
    x: Vec<f64>,
    variables: Vec<(String, Array2<f64>)>,
    spikes: Vec<(f64, usize)>,
}

impl Model {
    /// Reads a model file or a result file, or takes the preset of that name.
    ///
    /// ```
    /// assert!(loligo::Model::load("passive").is_ok());
    /// assert!(loligo::Model::load("no-such-file.toml").is_err());
    /// ```
    pub fn load(source: impl AsRef<Path>) -> Result<Model> {
        source::load(source.as_ref()).map(Model)
    }

    /// Reads the text of a model file. Paths in it are relative to the working directory.
    ///
    /// ```
    /// let error = loligo::Model::from_toml("[axon]\nradius = 238").unwrap_err();
    /// assert!(error.to_string().contains("has no unit"));
    /// ```
    pub fn from_toml(text: &str) -> Result<Model> {
        Document::parse("model", text.trim_start_matches('\u{feff}'), Files::default()).map(Model)
    }

    /// Sets a dotted key as `--set` does, or with `"auto"` clears it. If it fails, nothing changes.
    ///
    /// ```
    /// let mut model = loligo::Model::load("squid")?;
    /// model.set("membrane.channels.na.conductance", "80 mS/cm2")?.set("temperature", "6.3 degC")?;
    /// assert!(model.to_toml().contains("80 mS/cm2"));
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Model> {
        let mut changed = self.0.clone();
        changed.set("set", key, value)?;
        self.0 = changed;
        Ok(self)
    }

    /// What was written and set, as the text of a model file.
    pub fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// Checks the whole model, and gives warnings about values that are more likely a slip, or a grid that is too coarse.
    ///
    /// ```
    /// let model = loligo::Model::from_toml("[axon]\nradius = \"238 mm\"")?;
    /// assert!(model.check()?[0].contains("axon.radius"));
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn check(&self) -> Result<Vec<String>> {
        let built = self.0.build()?;
        Ok([built.warnings, Setup::choose(built.model).map_err(|error| self.0.locate(error))?.warnings].concat())
    }

    /// The conduction velocity, to the relative `tolerance`, as `loligo velocity` finds it.
    ///
    /// ```
    /// let mut model = loligo::Model::load("squid")?;
    /// let found = model.set("temperature", "35 degC")?.velocity(1e-4)?;
    /// assert_eq!((found.outcome, found.velocity_m_per_s), (loligo::Outcome::NoSpike, None));
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn velocity(&self, tolerance: f64) -> Result<Velocity> {
        let options = velocity::Options { tolerance, ..Default::default() };
        let found = velocity::measure(&self.0.build()?.model, &options).map_err(|error| self.0.locate(error))?;
        Ok(Velocity {
            outcome: found.verdict.outcome,
            velocity_m_per_s: found.speed.map(|speed| M_PER_S * speed.0),
            error_m_per_s: found.speed.map(|speed| M_PER_S * speed.1),
            explanation: found.verdict.explanation,
        })
    }

    /// The length constants, as `loligo length-constant` finds them.
    ///
    /// ```
    /// let found = loligo::Model::load("rallpack1")?.length_constant()?;
    /// assert!((found.length_constant_um.unwrap() - 1000.0).abs() < 1e-3);
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn length_constant(&self) -> Result<LengthConstant> {
        let facts =
            length_constant::measure(&self.0.build()?.model, None).map_err(|error| self.0.locate(error))?.facts();
        Ok(LengthConstant {
            length_constant_um: facts["length_constant_um"].as_f64(),
            chord_length_constant_um: facts["chord_length_constant_um"].as_f64(),
            time_constant_ms: facts["time_constant_ms"].as_f64(),
            input_resistance_ohm: facts["input_resistance_ohm"].as_f64(),
        })
    }

    /// Simulates the model, and keeps what its `[record]` asks for, in double precision.
    pub fn run(&self) -> Result<Recording> {
        let mut run = Setup::choose(self.0.build()?.model).and_then(Run::new).map_err(|error| self.0.locate(error))?;
        let x = run.recorder.distances(&run.setup.model).map(|x| Length.to_unit(x)).collect();
        let (tracks, rows) = (run.recorder.variables.clone(), run.rows() as usize);
        crate::formats::output::file::check_size(raw_bytes(&run))?;
        let mut values = tracks.iter().map(|track| room_for(rows * track.width)).collect::<Result<Vec<_>>>()?;
        let (mut time, mut spikes) = (room_for(rows)?, Vec::new());
        run.complete(|block| {
            time.extend(&block.times);
            values.iter_mut().zip(&block.values).for_each(|(all, more)| all.extend(more));
            spikes.extend(block.spikes.iter().map(|spike| (spike.time, spike.site)));
        })?;
        let variables =
            tracks.into_iter().zip(values).map(|(track, values)| (track.name, matrix(values, track.width))).collect();
        Ok(Recording { time, x, variables, spikes })
    }
}

fn room_for(count: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    let refusal =
        |_| Error::input("the recording does not fit in memory").help("record less, or use `loligo run -o FILE.h5`");
    values.try_reserve_exact(count).map(|()| values).map_err(refusal)
}

fn matrix(values: Vec<f64>, width: usize) -> Array2<f64> {
    Array2::from_shape_vec((values.len() / width, width), values).expect("samples come in whole rows")
}

impl Recording {
    /// Reads the whole of a file that `loligo run` wrote. For an interrupted run, that is the part which was computed.
    ///
    /// ```no_run
    /// let recording = loligo::Recording::open("squid.h5")?;
    /// println!("{} spikes", recording.spike_times_ms(0).len());
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Recording> {
        let run = StoredRun::new(Stored::open(path.as_ref())?)?;
        let (mut variables, mut spikes) = (Vec::new(), Vec::new());
        for variable in &run.variables {
            let mut values = room_for(run.rows.saturating_mul(variable.width))?;
            run.scan(variable, 0..run.rows, |_, row| values.extend(row))?;
            variables.push((variable.name.clone(), matrix(values, variable.width)));
        }
        run.scan_spikes(|time, site| spikes.push((time, site)))?;
        Ok(Recording { time: run.file.numbers("time")?, x: run.x, variables, spikes })
    }

    /// The time of each row.
    pub fn time_ms(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.time)
    }

    /// The position of each column; on a tree, its distance from the root.
    pub fn x_um(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.x)
    }

    /// A recorded variable, such as `"v"` or `"na.m"`, with a row for each time and a column for each position.
    /// Its unit is that of the result file: mV, mS/cm2, uA/cm2, mM, or uA for a clamp.
    pub fn variable(&self, name: &str) -> Option<ArrayView2<'_, f64>> {
        self.variables.iter().find(|variable| variable.0 == name).map(|variable| variable.1.view())
    }

    /// When the voltage in `column` rose through the model's `record.spike_threshold`.
    ///
    /// ```
    /// let recording = loligo::Model::load("all-or-none")?.run()?;
    /// assert_eq!(recording.spike_times_ms(0).len(), 2);
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn spike_times_ms(&self, column: usize) -> Vec<f64> {
        self.spikes.iter().filter(|spike| spike.1 == column).map(|spike| spike.0).collect()
    }
}

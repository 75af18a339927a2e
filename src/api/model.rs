//! A model, and all that can be done with one.

use crate::control::Control;
use crate::error::{Error, Result, excerpt};
use crate::formats::input::model::{Document, Files};
use crate::jobs::bench::{self, ClampOptions, FiringOptions, GatesOptions};
use crate::jobs::boundary::{BoundaryOptions, boundary};
use crate::jobs::check::{self, Inspection};
use crate::jobs::completed::{Completed, Measured};
use crate::jobs::figure_file::FigureFile;
use crate::jobs::fit::{FitOptions, fit};
use crate::jobs::job::Job;
use crate::jobs::measure::measure;
use crate::jobs::outputs::Outputs;
use crate::jobs::report::{ReportOptions, write_report};
use crate::jobs::run::{self, Recording, RunOptions, RunningCell};
use crate::jobs::sensitivity::{SensitivityOptions, sensitivity};
use crate::jobs::source::Source;
use crate::jobs::sweep::{self, SweepOptions};
use crate::measure::AnyMeasure;
use crate::measure::bench::{clamp::ClampFamily, firing::Firing, gates::GateCurves};
use crate::measure::boundary::Boundary;
use crate::measure::catalogue::Measure;
use crate::measure::fit::Fit;
use crate::measure::length_constant::{LengthConstant, LengthConstantOptions};
use crate::measure::run::RunSummary;
use crate::measure::sensitivity::Sensitivities;
use crate::measure::sweep::Sweep;
use crate::measure::velocity::{Velocity, VelocityOptions};
use std::path::Path;

/// One experiment, as a model file describes it.
///
/// Each key is checked when it is read or set, and the whole when it is run or measured.
#[derive(Debug, Clone)]
pub struct Model {
    pub(super) source: Source,
}

/// Two models are equal if they describe one experiment, in whatever units and order, and whichever defaults they spell out.
impl PartialEq for Model {
    fn eq(&self, other: &Model) -> bool {
        self.source.original().document.identity() == other.source.original().document.identity()
    }
}

/// Reading and changing.
impl Model {
    /// Reads a model file or a result file, or takes the preset of that name. `-` is standard input.
    ///
    /// ```
    /// assert!(loligo::Model::load("passive").is_ok());
    /// assert!(loligo::Model::load("no-such-file.toml").is_err());
    /// ```
    pub fn load(source: impl AsRef<Path>) -> Result<Model> {
        Ok(Model { source: Source::load(source.as_ref())? })
    }

    /// Reads the text of a model file. Paths in it are relative to the working directory.
    ///
    /// ```
    /// let error = loligo::Model::from_toml("[axon]\nradius = 238").unwrap_err();
    /// assert!(error.to_string().contains("has no unit"));
    /// ```
    pub fn from_toml(text: &str) -> Result<Model> {
        let document = Document::parse("model", text.trim_start_matches('\u{feff}'), Files::default())?;
        Ok(Model { source: Source::in_memory(document) })
    }

    /// A patch of the squid's membrane at 6.3 degC: what `loligo membrane` works on when it is given no model.
    pub fn patch() -> Result<Model> {
        Ok(Model { source: Source::in_memory(Document::patch()?) })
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
        self.set_from("set", key, value)
    }

    /// Sets a key from `KEY=VALUE` as it follows `--set` on a command line.
    pub fn set_argument(&mut self, argument: &str) -> Result<&mut Model> {
        let Some((key, value)) = argument.split_once('=') else {
            let fault = Error::input(format!("--set {} has no value", excerpt(argument)));
            return Err(fault.help("write KEY=VALUE, such as axon.radius=10um"));
        };
        self.set_from("--set", key, value)
    }

    /// `origin` is what a message about this setting points at.
    fn set_from(&mut self, origin: &str, key: &str, value: &str) -> Result<&mut Model> {
        self.source = self.source.with_setting(origin, key, value)?;
        Ok(self)
    }

    /// What was written and set, as the text of a model file.
    pub fn to_toml(&self) -> String {
        self.source.document.to_whole_toml()
    }

    /// Checks the whole model, and gives warnings about values that are more likely a slip, or a grid that is too coarse.
    ///
    /// ```
    /// let model = loligo::Model::from_toml("[axon]\nradius = \"238 mm\"")?;
    /// assert!(model.check()?[0].contains("axon.radius"));
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn check(&self) -> Result<Vec<String>> {
        check::warnings(&self.source, Job::new(&Control::default()))
    }

    /// Checks the whole model, and shows it with every default filled in, as `loligo check` does.
    pub fn inspect(&self, control: &Control) -> Result<Inspection> {
        check::inspect(&self.source, None, Job::new(control))
    }

    /// The same, and draws the cell as it has been built, as `loligo check --plot` does.
    pub fn inspect_and_draw(&self, figure: &FigureFile, control: &Control) -> Result<Inspection> {
        check::inspect(&self.source, Some(figure), Job::new(control))
    }

    /// The text of this model with its `[myelinated]` fibre written out as `[axon]`, `[[myelin]]` and regions, as
    /// `loligo init --expand` gives it.
    pub fn expanded(&self) -> Result<String> {
        self.source.locate(self.source.document.with_myelin_written_out())
    }
}

/// Measuring.
impl Model {
    /// The conduction velocity, to the relative `tolerance`, as `loligo velocity` finds it.
    ///
    /// ```
    /// let mut model = loligo::Model::load("squid")?;
    /// let found = model.set("temperature", "35 degC")?.velocity(1e-4)?;
    /// assert_eq!((found.outcome, found.velocity_m_per_s), (loligo::Outcome::NoSpike, None));
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn velocity(&self, tolerance: f64) -> Result<Velocity> {
        let options = VelocityOptions { tolerance, ..VelocityOptions::default() };
        Ok(self.measure(&options, &Control::default())?.result)
    }

    /// The length constants, as `loligo length-constant` finds them.
    ///
    /// ```
    /// let found = loligo::Model::load("rallpack1")?.length_constant()?;
    /// assert!((found.length_constant_um.unwrap() - 1000.0).abs() < 1e-3);
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn length_constant(&self) -> Result<LengthConstant> {
        Ok(self.measure(&LengthConstantOptions::default(), &Control::default())?.result)
    }

    /// Any measure. The type of the `options` chooses it, and the type of the result.
    ///
    /// ```
    /// use loligo::{Control, Model, ThresholdOptions};
    ///
    /// let found = Model::load("squid")?.measure(&ThresholdOptions::default(), &Control::default())?;
    /// assert_eq!((found.threshold.unit(), found.target.as_str()), ("uA", "stimulus.0"));
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn measure<M: Measure>(&self, options: &M, control: &Control) -> Result<Measured<M::Result>> {
        self.measure_into(options, &Outputs::default(), control)
    }

    /// Makes any measure, and draws the figure that explains the result.
    pub fn measure_and_draw<M: Measure>(
        &self,
        options: &M,
        figure: &FigureFile,
        control: &Control,
    ) -> Result<Measured<M::Result>> {
        self.measure_into(options, &Outputs { data: None, figure: Some(figure.clone()) }, control)
    }

    /// Makes any measure, and writes its table, its figure or both.
    pub fn measure_into<M: Measure>(
        &self,
        options: &M,
        outputs: &Outputs,
        control: &Control,
    ) -> Result<Measured<M::Result>> {
        let measured = match options.to_any() {
            AnyMeasure::Compound(options) => {
                sweep::nerve::compound(&self.source, &options, false, outputs, Job::new(control))
            }
            other => measure(&self.source, &other, outputs, Job::new(control)),
        };
        Ok(measured?.map(M::own_result))
    }

    /// A `measure` over a range of parameters, as `loligo sweep` makes it.
    ///
    /// ```
    /// use loligo::{Control, LengthConstantOptions, Model, SweepOptions};
    ///
    /// let mut options = SweepOptions::default();
    /// options.vary = vec!["axon.radius=1um,4um,16um".into()];
    /// let sweep = Model::load("squid")?.sweep(&LengthConstantOptions::default(), &options, &Control::default())?;
    /// let lambda = sweep.numbers("length_constant_um").expect("the measure has this column");
    /// assert!((lambda[1] / lambda[0] - 2.0).abs() < 1e-9);
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn sweep(&self, measure: &impl Measure, options: &SweepOptions, control: &Control) -> Result<Completed<Sweep>> {
        Ok(sweep::sweep(&self.source, measure.to_any(), options, Job::new(control))?.map(|stored| stored.sweep))
    }

    /// Writes one self-contained `.html` page on the model, as `loligo report` does.
    pub fn report(&self, path: impl AsRef<Path>, control: &Control) -> Result<Completed<()>> {
        self.report_with(path, &ReportOptions::default(), control)
    }

    /// As [`Model::report`], with a title, a choice of sections, or your own measurements and figures.
    pub fn report_with(
        &self,
        path: impl AsRef<Path>,
        options: &ReportOptions,
        control: &Control,
    ) -> Result<Completed<()>> {
        write_report(&[&self.source], path.as_ref(), options, Job::new(control))
    }
}

/// Comparing with measurements.
impl Model {
    /// The values of some keys that best explain some measurements, as `loligo fit` finds them.
    ///
    /// ```no_run
    /// let (mut model, mut options) = (loligo::Model::load("squid")?, loligo::FitOptions::default());
    /// options.data = vec!["class.csv".into()];
    /// options.free = vec!["axon.axial_resistivity".into()];
    /// let found = model.fit(&options, &loligo::Control::default())?;
    /// for setting in &found.settings {
    ///     model.set_argument(setting)?;
    /// }
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn fit(&self, options: &FitOptions, control: &Control) -> Result<Completed<Fit>> {
        fit(&self.source, options, Job::new(control))
    }

    /// How much the result of a `measure` depends on each key, as `loligo sensitivity` finds it.
    ///
    /// ```
    /// use loligo::{Control, LengthConstantOptions, Model, SensitivityOptions};
    ///
    /// let mut options = SensitivityOptions::default();
    /// options.keys = vec!["axon.radius".into()];
    /// let found = Model::load("passive")?.sensitivity(&LengthConstantOptions::default(), &options, &Control::default())?;
    /// assert!((found.rows[0].sensitivity.unwrap() - 0.5).abs() < 1e-6);
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn sensitivity(
        &self,
        measure: &impl Measure,
        options: &SensitivityOptions,
        control: &Control,
    ) -> Result<Measured<Sensitivities>> {
        sensitivity(&self.source, measure.to_any(), options, Job::new(control))
    }

    /// The value of a key at which the outcome of a `measure` changes, as `loligo boundary` finds it.
    ///
    /// ```
    /// use loligo::{BoundaryOptions, Control, Model, VelocityOptions};
    ///
    /// let mut options = BoundaryOptions::default();
    /// options.between = Some("temperature=20degC:40degC".into());
    /// let found = Model::load("squid")?.boundary(&VelocityOptions::default(), &options, &Control::default())?;
    /// assert_eq!(found.outcome_below, "conducts");
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn boundary(
        &self,
        measure: &impl Measure,
        options: &BoundaryOptions,
        control: &Control,
    ) -> Result<Measured<Boundary>> {
        boundary(&self.source, measure.to_any(), options, Job::new(control))
    }
}

/// Running.
impl Model {
    /// Simulates the model, and keeps what its `[record]` asks for in memory, in double precision.
    pub fn run(&self) -> Result<Recording> {
        Ok(self.record(&Control::default())?.result)
    }

    /// The cell at time zero, to be advanced, read and changed.
    pub fn start(&self) -> Result<RunningCell> {
        run::start(&self.source, Job::new(&Control::default()))
    }

    /// As [`Self::run`], under `control`, and with the run's warnings.
    pub fn record(&self, control: &Control) -> Result<Completed<Recording>> {
        run::record(&self.source, Job::new(control))
    }

    /// Simulates the model as `loligo run` does: into a file of any size, with checkpoints, and with a figure.
    /// [`Recording::open`] reads the file back.
    pub fn simulate(&self, options: &RunOptions, control: &Control) -> Result<Completed<RunSummary>> {
        run::simulate(&self.source, options, Job::new(control))
    }
}

/// The space-clamped experiments, on the model's membrane.
impl Model {
    /// The rates, steady state and time constant of every gate, as `loligo membrane gates` gives them.
    pub fn gates(&self, options: &GatesOptions, control: &Control) -> Result<Completed<GateCurves>> {
        bench::gates(&self.source, options, Job::new(control))
    }

    /// A family of voltage steps, as `loligo membrane clamp` makes it.
    pub fn clamp(&self, options: &ClampOptions, control: &Control) -> Result<Completed<ClampFamily>> {
        bench::clamp(&self.source, options, Job::new(control))
    }

    /// The frequency-current curve and the bifurcations, as `loligo membrane firing` finds them.
    pub fn firing(&self, options: &FiringOptions, control: &Control) -> Result<Completed<Firing>> {
        bench::firing(&self.source, options, Job::new(control))
    }
}

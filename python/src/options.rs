//! Keyword arguments, as the library's options. Each value is a list of texts, as it would follow its flag.

use crate::job::{InputError, at_once};
use loligo::{AnyMeasure, AxisScale, AxisStyle, ColourMap, FigureFile, Outputs, PlotKind, PlotOptions, SweepOptions};
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::path::PathBuf;
use std::str::FromStr;

const KINDS: [PlotKind; 13] = {
    use PlotKind::*;
    [Spacetime, Waterfall, Traces, Profile, Raster, Tree, Animation, Curve, Map, Arrival, Phase, Surface, Decay]
};
const SCALES: [AxisScale; 3] = [AxisScale::Linear, AxisScale::Log, AxisScale::Sqrt];
const COLOUR_MAPS: [ColourMap; 5] =
    [ColourMap::Viridis, ColourMap::Magma, ColourMap::Inferno, ColourMap::Cividis, ColourMap::Grey];

/// Reading an option takes it out, so that those which are left over can be refused.
#[derive(FromPyObject)]
pub struct Options(BTreeMap<String, Vec<String>>);

impl Options {
    pub fn list(&mut self, name: &str) -> Vec<String> {
        self.0.remove(name).unwrap_or_default()
    }

    pub fn text(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).map(|parts| parts.join(","))
    }

    /// Sets `target` if the option was given, and otherwise leaves it at its default.
    pub fn fill(&mut self, name: &str, target: &mut String) {
        if let Some(text) = self.text(name) {
            *target = text;
        }
    }

    pub fn path(&mut self, name: &str) -> Option<PathBuf> {
        self.text(name).map(PathBuf::from)
    }

    pub fn parsed<T: FromStr>(&mut self, name: &str) -> PyResult<Option<T>> {
        let parse = |text: String| text.parse().map_err(|_| InputError::new_err(format!("{name} cannot be `{text}`")));
        self.text(name).map(parse).transpose()
    }

    pub fn flag(&mut self, name: &str) -> PyResult<bool> {
        Ok(self.parsed(name)?.unwrap_or(false))
    }

    fn choice<T: Debug + Copy>(&mut self, name: &str, choices: &[T]) -> PyResult<Option<T>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let names: Vec<String> = choices.iter().map(|choice| format!("{choice:?}").to_lowercase()).collect();
        match names.iter().position(|known| *known == text.to_lowercase().replace("gray", "grey")) {
            Some(index) => Ok(Some(choices[index])),
            None => {
                Err(InputError::new_err(format!("{name} cannot be `{text}`; the choices are {}", names.join(", "))))
            }
        }
    }

    pub fn refuse_the_rest(self) -> PyResult<()> {
        self.0
            .keys()
            .next()
            .map_or(Ok(()), |name| Err(InputError::new_err(format!("there is no option `{name}` here"))))
    }

    /// The measure called `name`, with all options that are left.
    pub fn into_measure(self, name: &str) -> PyResult<AnyMeasure> {
        at_once(|| {
            let mut measure = AnyMeasure::named(&name.replace('_', "-"))?;
            for (option, parts) in self.0 {
                measure.set(&option.trim_end_matches('_').replace('_', "-"), &parts.join(","))?;
            }
            Ok(measure)
        })
    }

    fn axis(&mut self, letter: char) -> PyResult<AxisStyle> {
        let mut axis = AxisStyle::default();
        axis.scale = self.choice(&format!("{letter}_scale"), &SCALES)?;
        axis.range = self.span(&format!("{letter}_range"));
        axis.label = self.text(&format!("{letter}_label"));
        axis.unit = self.text(&format!("{letter}_unit"));
        Ok(axis)
    }

    /// `FROM:TO`, from that text or from a pair.
    fn span(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).map(|ends| ends.join(":"))
    }

    /// The figure at the path `plot`, if there is one, in the style of the other options.
    pub fn figure(&mut self) -> PyResult<Option<FigureFile>> {
        let Some(path) = self.path("plot") else { return Ok(None) };
        let mut figure = FigureFile::new(path);
        figure.command = self.text("command");
        let style = &mut figure.style;
        (style.title, style.width, style.dpi) = (self.text("title"), self.text("width"), self.parsed("dpi")?);
        style.colour_map = self.choice("colormap", &COLOUR_MAPS)?.unwrap_or_default();
        (style.x, style.y, style.plain) = (self.axis('x')?, self.axis('y')?, self.flag("plain")?);
        style.data = self.list("data").into_iter().map(PathBuf::from).collect();
        Ok(Some(figure))
    }

    pub fn outputs(&mut self) -> PyResult<Outputs> {
        let mut outputs = Outputs::default();
        (outputs.data, outputs.figure) = (self.path("output"), self.figure()?);
        Ok(outputs)
    }

    pub fn of_plot(&mut self) -> PyResult<PlotOptions> {
        let mut plot = PlotOptions::default();
        (plot.kind, plot.variable, plot.labels) =
            (self.choice("kind", &KINDS)?, self.text("variable"), self.list("labels"));
        (plot.time, plot.position, plot.range) = (self.span("time"), self.span("position"), self.span("range"));
        plot.at = self.list("at").iter().flat_map(|places| places.split(',')).map(str::to_owned).collect();
        (plot.times, plot.branch) = (self.text("times"), self.text("branch"));
        Ok(plot)
    }

    pub fn of_sweep(&mut self) -> PyResult<SweepOptions> {
        let mut sweep = SweepOptions::default();
        (sweep.vary, sweep.points, sweep.shard) = (self.list("vary"), self.path("points"), self.text("shard"));
        (sweep.outputs, sweep.resume) = (self.outputs()?, self.flag("resume")?);
        Ok(sweep)
    }
}

//! Choosing a measure by its type, or at run time by its name.

use super::changed_ions::RestWithIons;
use super::conditions::Conditions;
use super::experiment::stretch::TimedStretch;
use super::procedure::{Explained, Finding, Request};
use super::{AnyMeasure, AnyResult};
use crate::control::Cancel;
use crate::error::{Error, Result, excerpt, list_in_words, suggest};
use crate::model::Model;
use crate::options::unknown_option;
use std::borrow::Cow;

/// A measure, given by its options: [`VelocityOptions`](crate::VelocityOptions),
/// [`ThresholdOptions`](crate::ThresholdOptions) and the like, or an [`AnyMeasure`](crate::AnyMeasure).
pub trait Measure: Sealed {
    /// What it finds.
    type Result;

    #[doc(hidden)]
    fn to_any(&self) -> AnyMeasure;

    #[doc(hidden)]
    fn own_result(result: AnyResult) -> Self::Result;
}

/// Keeps other crates from implementing [`Measure`], so that it can grow.
pub trait Sealed {}

/// Makes everything that depends on the list of measures.
///
/// An entry is `Name: module::{Options, Result, further public types}`. `Options` implements `Procedure`.
macro_rules! measures {
    ($( $name:ident: $module:ident::{ $options:ident, $result:ident $(, $further:ident)* }, )*) => {
        /// What the library exports of its measures.
        pub mod public {
            $( pub use super::$module::{$options, $result $(, $further)*}; )*
        }

        /// Any of the measures, with its options. It serves where the measure is chosen at run time.
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        pub enum AnyMeasure {
            $( #[doc = concat!("See [`", stringify!($options), "`](crate::", stringify!($options), ").")]
            $name($module::$options), )*
        }

        /// The result of an [`AnyMeasure`].
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "there is one for each job, or for each thread of a sweep")]
        pub enum AnyResult {
            $( #[doc = concat!("See [`", stringify!($result), "`](crate::", stringify!($result), ").")]
            $name($module::$result), )*
        }

        const _: () = {
            use $crate::error::Result;
            use $crate::measure::catalogue::{Measure, Sealed};
            use $crate::measure::procedure::{About, Explained, Finding, Procedure, Request};
            use $crate::measure::result::{Defined, Describe, Facts, Heading};
            use $crate::model::Model;
            use $crate::options::Options;

            impl AnyMeasure {
                /// Every measure, with its default options.
                pub fn all() -> Vec<AnyMeasure> {
                    vec![$( AnyMeasure::$name(Default::default()), )*]
                }

                /// Its name and its options.
                pub fn about(&self) -> About {
                    match self { $( AnyMeasure::$name(_) => $module::$options::ABOUT, )* }
                }

                pub(crate) fn set_own(&mut self, option: &str, text: &str) -> Result<()> {
                    match self { $( AnyMeasure::$name(options) => options.set(option, &[text.into()]), )* }
                }

                pub(crate) fn columns(&self) -> Vec<Heading> {
                    match self { $( AnyMeasure::$name(_) => $module::$result::columns(), )* }
                }

                pub(crate) fn check(&self, model: &Model, request: &Request) -> Result<()> {
                    match self { $( AnyMeasure::$name(options) => options.read(model, request).map(drop), )* }
                }

                pub(crate) fn signature(&self, model: &Model, request: &Request) -> Result<String> {
                    match self { $( AnyMeasure::$name(options) => Ok(options.signature(options.read(model, request)?)), )* }
                }

                pub(crate) fn apply(&self, model: &Model, request: &Request) -> Result<Finding<AnyResult>> {
                    let (model, not_followed) = self.without_what_it_does_not_follow(model);
                    let mut finding = match self {
                        $( AnyMeasure::$name(options) => options.measure(&model, request)?.map(AnyResult::$name), )*
                    };
                    finding.warnings.extend(not_followed.iter().map(|key| format!("{key} has no effect: only a run follows it")));
                    finding.ignored_keys.extend(not_followed);
                    finding.ignored_keys.extend((!self.is_of_nerve()).then(|| "nerve".to_owned()));
                    Ok(finding)
                }
            }

            impl Explained for AnyResult {
                fn explanation(&mut self) -> &mut String {
                    match self { $( AnyResult::$name(result) => result.explanation(), )* }
                }
            }

            impl Describe for AnyResult {
                fn facts(&self) -> Facts {
                    match self { $( AnyResult::$name(result) => result.facts(), )* }
                }
            }

            $(
                impl Sealed for $module::$options {}

                impl Explained for $module::$result {
                    fn explanation(&mut self) -> &mut String {
                        &mut self.explanation
                    }
                }

                impl Measure for $module::$options {
                    type Result = $module::$result;

                    fn to_any(&self) -> AnyMeasure {
                        AnyMeasure::$name(self.clone())
                    }

                    fn own_result(result: AnyResult) -> Self::Result {
                        match result {
                            AnyResult::$name(result) => result,
                            _ => unreachable!("a measure gives its own kind of result"),
                        }
                    }
                }
            )*
        };
    };
}

pub(super) use measures;

impl Sealed for AnyMeasure {}

impl Measure for AnyMeasure {
    type Result = AnyResult;

    fn to_any(&self) -> AnyMeasure {
        self.clone()
    }

    fn own_result(result: AnyResult) -> AnyResult {
        result
    }
}

impl AnyResult {
    /// Computes what only its figure needs.
    pub(crate) fn prepare_figure(&mut self, cancel: &Cancel) -> Result<()> {
        match self {
            AnyResult::Threshold(result) => result.traces.fill_in(cancel),
            AnyResult::Refractory(result) => result.traces.fill_in(cancel),
            AnyResult::Following(result) => result.traces.fill_in(cancel),
            _ => Ok(()),
        }
    }

    /// For a measure that times a spike.
    pub(crate) fn timed_stretch(&self) -> Option<TimedStretch> {
        match self {
            AnyResult::Velocity(result) => Some(TimedStretch::new(result.window_um)),
            AnyResult::Run(result) => Some(TimedStretch::new(result.window_um)),
            _ => None,
        }
    }
}

impl AnyMeasure {
    /// The measure called `name`, with its default options.
    ///
    /// ```
    /// let mut measure = loligo::AnyMeasure::named("length-constant")?;
    /// measure.set("frequency", "100 Hz")?;
    /// assert!(measure.set("tolerance", "1e-3").is_err());
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn named(name: &str) -> Result<AnyMeasure> {
        let all = AnyMeasure::all();
        match all.iter().find(|measure| measure.about().name.eq_ignore_ascii_case(name)) {
            Some(measure) => Ok(measure.clone()),
            None => Err(Error::input(format!("there is no measure `{}`", excerpt(name)))
                .help(suggest(name, all.iter().map(|measure| measure.about().name)))),
        }
    }

    /// Sets an option from text, as the command's flag of that name does.
    pub fn set(&mut self, option: &str, text: &str) -> Result<()> {
        if self.has_option(option) {
            return self.set_own(option, text);
        }
        let mut owners = AnyMeasure::all();
        owners.retain(|other| other.has_option(option));
        let names: Vec<&str> = owners.iter().map(|owner| owner.about().name).collect();
        match names[..] {
            [] => Err(unknown_option(option)),
            _ => Err(Error::input(format!("<option {option}> is for {}", list_in_words(&names)))),
        }
    }

    /// Whether it measures all the fibres of a `[nerve]`, and not the model's own.
    pub(crate) fn is_of_nerve(&self) -> bool {
        matches!(self, AnyMeasure::Compound(_))
    }

    /// Whether it chooses for itself the stretch over which it times a spike.
    pub(crate) fn chooses_a_stretch(&self) -> bool {
        match self {
            AnyMeasure::Velocity(options) => options.from.is_none(),
            _ => matches!(self, AnyMeasure::Run(_)),
        }
    }

    /// A measure that makes trials of its own starts each from rest, with steady conductances. Gives the keys that say otherwise.
    pub(crate) fn without_what_it_does_not_follow<'a>(&self, model: &'a Model) -> (Cow<'a, Model>, Vec<String>) {
        let keys = model.protocol.keys_of_a_run();
        if keys.is_empty() || matches!(self, AnyMeasure::Run(_) | AnyMeasure::Compound(_)) {
            return (Cow::Borrowed(model), Vec::new());
        }
        let mut plain = model.clone();
        (plain.protocol.start_from, plain.protocol.scales) = (None, None);
        (Cow::Owned(plain), keys)
    }

    /// Makes the measure, and says what any ions that were written do to the cell's rest.
    pub(crate) fn apply_with_conditions(
        &self,
        model: &Model,
        request: &Request,
    ) -> Result<(Finding<AnyResult>, Conditions)> {
        self.with_conditions(self.apply(model, request)?, model, request)
    }

    /// The same for a `finding` that has been made.
    pub(crate) fn with_conditions(
        &self,
        mut finding: Finding<AnyResult>,
        model: &Model,
        request: &Request,
    ) -> Result<(Finding<AnyResult>, Conditions)> {
        let rest = RestWithIons::of(model, request)?;
        let is_of_spikes = self.columns().iter().any(|column| column.key == "outcome");
        rest.iter().filter(|_| is_of_spikes).for_each(|rest| rest.explain(finding.result.explanation()));
        Ok((finding, Conditions { resting_potential_mv: rest.map(|rest| rest.potential), ..self.conditions(model) }))
    }

    /// What its result on `model` depends on.
    pub(crate) fn conditions(&self, model: &Model) -> Conditions {
        let own = Conditions::of(model);
        match &model.nerve {
            Some(nerve) if self.is_of_nerve() => Conditions { geometry: nerve.geometry, ..own },
            _ => own,
        }
    }

    pub(crate) fn has_option(&self, name: &str) -> bool {
        self.about().options.iter().any(|option| option.name == name)
    }
}

//! Each thing that an earlier release did otherwise. What stands behind such a switch must never change.

/// A way of reading or running a model that has since been given up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OldWay {
    /// Lengths, amplitudes, durations and samples are chosen with no regard to fields, trains or block.
    SimpleChoices,
    /// Steps are not graded near a stimulus, and none is long or skipped.
    EvenSteps,
    /// By default a run records only the voltage, and its crossings of -20 mV.
    PlainRecording,
    /// A spike is judged by the current at one moment, and only at evenly spaced places.
    SimpleSpikeWatch,
    /// An electrode acts where it drives the densest current, and not where its potential is greatest.
    FocusByCurrent,
    /// The columns of a waveform or of potentials are taken by their order.
    CurvesByPosition,
    /// An SWC file is cut into sections as it is drawn, and not as NEURON does.
    SwcAsDrawn,
    /// A line of a sweep's journal does not say which sweep it is of.
    UnsignedJournal,
    /// What is set on a stored result changes its full model, so that nothing automatic is chosen anew.
    SettingsOnFullModel,
    /// A checkpoint holds none of its automatic values, which are chosen again when it goes on.
    ChoicesNotKept,
    /// A material counts for the cell's scales, and against its being uniform, even if no compartment has it.
    AbsentMaterialsCount,
    /// A region does not hold the node of Ranvier at which it ends.
    LastNodeLeftOut,
    /// A region that names a membrane loses the cell's ions and capacitance, and its concentrations displace a written
    /// reversal potential.
    RegionsForgetTheCell,
    /// A formula is sampled in a fixed number of steps. One of a size becomes cones, with a ring at each jump.
    FormulasAsCones,
    /// A region's size does nothing to a spherical soma, and a later formula does not see one that is a plain number.
    PlainSizesNotDrawn,
    /// A nerve of several MRG fibres has interpolated dimensions, even if the table has every diameter.
    NervesInterpolated,
    /// On a fibre with no branches a spike has to reach both ends, even if they cannot fire.
    PassiveEndsMustFire,
    /// An NMODL file that only reads a concentration leaves the ion with NEURON's default reversal potential.
    NernstOnlyIfWritten,
    /// In the `parameters` of an NMODL file a mole is Avogadro's number, and a kelvin is a degree Celsius.
    ParametersInNeuronsUnits,
    /// A pool that only currents fill is at its initial value at rest, even if a pump gives it a steady one.
    ReservoirsAlwaysHeld,
    /// A passive NeuroML channel has its scalings, the last case of a variable is its default, and no grouping is refused.
    NeuromlAsWritten,
    /// The steps after a jump of a clamp are no shorter for a kinetic scheme than for gates.
    ClampedSchemesUngraded,
    /// In a histogram any length is a fibre's size, and any other column counts the fibres.
    HistogramsByElimination,
    /// A percentage in a nerve is of each fibre's own length, which is a whole number of internodes.
    SharesOfEachFibre,
    /// In a reconstruction that is only a sphere, ions accumulate as in a cylinder.
    LoneSphereAsCylinder,
    /// A long run is recorded at all the usual places, and at as few times as fit the file, even if they miss its spikes.
    TimesThinnedFirst,
    /// A logarithmic range of temperatures has even ratios in degrees Celsius, even if it is written in kelvin.
    KelvinRangesInCelsius,
    /// Each row of a sweep times its spike over the stretch that suits its own fibre.
    StretchForEachRow,
    /// A step ends on every sample, however many there are.
    StepsEndOnSamples,
    /// A node of a `simple` fibre is one compartment, and its internodes are cut evenly.
    NodesUndivided,
    /// A region that lists internodes changes only their myelin.
    InternodesTakeOnlyMyelin,
    /// A run does not follow the places of `record.at` between its samples.
    PlacesNotLogged,
    /// A node of Ranvier needs no greater height for a spike than a bare membrane does.
    SmallResponsesOfNodesCount,
}

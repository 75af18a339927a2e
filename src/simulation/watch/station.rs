//! The spike detector at one node. All its voltages are above the node's rest.
//!
//! It goes through the states of [`Activity`] in their order, and from any of them back to the first:
//!
//! 1. An excursion begins when the voltage rises [`FOOT`] above rest, and above its last trough.
//! 2. It is regenerative once the node's own channels have done enough: see [`Regeneration`].
//! 3. It is a spike once it has also had a peak that is high enough.
//! 4. It ends when the voltage has fallen half way back.

use super::regeneration::{Regeneration, has_inward_current_now};
use super::upstroke::{self, Upstroke};
use crate::compat::{OldWay, Rules};
use crate::numerics::Point;
use crate::numerics::interpolate::vertex;
use crate::simulation::cell::MeshedCell;
use crate::simulation::time_step::Simulation;
use crate::solver::{Snapshot, VoltageTap};

/// The least height of a spike, in mV above rest and above the trough before it.
const LEAST_HEIGHT: f64 = 20.0;
/// The same above rest, for a node of Ranvier. It has to charge its internodes too, so a response far below its threshold
/// opens enough channels to fire its own small membrane.
const LEAST_HEIGHT_OF_A_NODE: f64 = 45.0;
/// The rise that begins an excursion, in mV.
const FOOT: f64 = 4.0;
/// With counted channels, a spike goes at least this share of the way to their highest reversal potential.
const LEAST_SHARE_OF_REVERSAL: f64 = 0.35;
/// In mV above rest: what stands for that potential in a counted scheme, whose equations do not name it.
const USUAL_DRIVING_FORCE: f64 = 115.0;
/// A voltage has levelled off when it rises at less than this share of its mean rate since the excursion began.
const LEVEL_SLOPE: f64 = 1e-3;
/// A plateau is timed anew when it has crept up by this much, in mV.
const PLATEAU_CREEP: f64 = 0.01;

/// What the voltage at a station is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Activity {
    /// It is between excursions.
    Quiet,
    /// It is on an excursion that may be mere spread from elsewhere.
    Passive,
    /// The node's own channels have driven the excursion, but it has had no peak high enough.
    Regenerative,
    /// The excursion has been counted as a spike.
    Spiking,
}

/// The highest peak of an excursion so far.
#[derive(Debug, Clone, Copy)]
struct TimedPeak {
    /// When the upstroke crossed half of `height`.
    arrival: f64,
    height: f64,
}

impl TimedPeak {
    const NONE: TimedPeak = TimedPeak { arrival: f64::NAN, height: 0.0 };
}

/// The voltage at the end of the present step.
#[derive(Debug, Clone, Copy)]
struct Observation {
    time: f64,
    /// The length of this step, and of the one before.
    dt: f64,
    earlier_dt: f64,
    voltage: f64,
}

/// What has been seen at one node.
#[derive(Debug, Clone)]
pub struct Station {
    pub node: usize,
    /// The number of spikes so far.
    pub spikes: u64,
    /// When the first spike crossed half its height; NaN until then.
    pub arrival: f64,
    /// The height of the first spike above rest.
    pub height: f64,
    /// When the latest spike crossed half its height.
    pub latest_arrival: f64,
    /// Its height above rest, at its first peak.
    pub latest_height: f64,
    /// If given, a spike that rises through this many mV above rest arrives then, and not at half its height.
    pub timing_height: Option<f64>,
    /// Whether [`Self::own_height`] is followed to the end of each spike. Otherwise only until the spike is certain.
    pub measures_own_height: bool,
    tap: VoltageTap,
    /// Whether the node has any gated channels.
    can_fire: bool,
    rules: Rules,
    regeneration: Regeneration,
    /// The node's resting potential.
    rest: f64,
    /// The least height of a spike at this node.
    least_height: f64,
    activity: Activity,
    one_step_ago: f64,
    two_steps_ago: f64,
    /// The highest voltage of the present excursion; zero between excursions.
    highest: f64,
    /// The lowest voltage between the last excursion and the next.
    trough: f64,
    peak: TimedPeak,
    upstroke: Upstroke,
}

impl Station {
    pub(super) fn new(simulation: &Simulation, node: usize) -> Station {
        let rest = simulation.cell.rest.voltage(node);
        let voltage = simulation.voltage(node) - rest;
        Station {
            node,
            spikes: 0,
            arrival: f64::NAN,
            height: 0.0,
            latest_arrival: f64::NAN,
            latest_height: 0.0,
            timing_height: None,
            measures_own_height: false,
            tap: simulation.tap(node),
            can_fire: simulation.cell.mesh.membrane(node).is_active(),
            rules: simulation.cell.model.rules,
            regeneration: Regeneration::default(),
            rest,
            least_height: least_spike_height(&simulation.cell, node),
            activity: Activity::Quiet,
            one_step_ago: voltage,
            two_steps_ago: voltage,
            highest: 0.0,
            trough: 0.0,
            peak: TimedPeak::NONE,
            upstroke: Upstroke::empty(),
        }
    }

    /// How far the voltage was above rest when it was last looked at.
    pub fn depolarisation(&self) -> f64 {
        self.one_step_ago
    }

    /// Whether there has been a spike.
    pub fn fired(&self) -> bool {
        self.spikes > 0
    }

    /// Whether the first spike is over, so that its arrival and height are final.
    pub fn has_fired_and_fallen(&self) -> bool {
        self.spikes > 1 || (self.spikes == 1 && self.activity != Activity::Spiking)
    }

    /// How high the node's channels alone would have taken it in the spike that is under way, if one is.
    pub fn own_height(&self) -> Option<f64> {
        (self.activity == Activity::Spiking).then_some(self.regeneration.own_height)
    }

    /// Takes in the voltage after a step, and says whether it shows a new spike. `state_buffer` is overwritten.
    #[inline]
    pub(super) fn observe(&mut self, simulation: &Simulation, state_buffer: &mut [f64]) -> bool {
        let voltage = simulation.voltage_at(self.tap) - self.rest;
        let mut has_new_spike = false;
        // Most stations are near rest most of the time. A trough at or below rest need not be followed further.
        if self.activity != Activity::Quiet || voltage >= FOOT || self.trough > 0.0 {
            let spikes_before = self.spikes;
            self.follow(simulation, voltage, state_buffer);
            has_new_spike = self.spikes > spikes_before;
        }
        self.two_steps_ago = self.one_step_ago;
        self.one_step_ago = voltage;
        has_new_spike
    }

    /// Moves through the states of [`Activity`], as far as this step's voltage allows.
    #[inline(never)]
    fn follow(&mut self, simulation: &Simulation, voltage: f64, state_buffer: &mut [f64]) {
        let now = Observation {
            time: simulation.time(),
            dt: simulation.last_step(),
            earlier_dt: simulation.step_before_last(),
            voltage,
        };
        if self.activity == Activity::Quiet {
            self.trough = self.trough.min(voltage);
            if voltage < self.baseline() + FOOT {
                return;
            }
            self.begin_excursion(now);
        }
        self.look_for_peak(now);
        if self.has_just_regenerated(simulation, voltage, state_buffer) {
            self.activity = Activity::Regenerative;
        }
        if self.activity != Activity::Passive && self.peak_is_high_enough() {
            self.note_spike();
        }
        if voltage < 0.5 * (self.highest + self.baseline()) {
            self.end_excursion(voltage);
        }
    }

    fn has_just_regenerated(&mut self, simulation: &Simulation, voltage: f64, state_buffer: &mut [f64]) -> bool {
        let is_undecided = self.activity == Activity::Passive;
        if self.rules.keeps(OldWay::SimpleSpikeWatch) {
            return is_undecided
                && voltage >= LEAST_HEIGHT
                && has_inward_current_now(simulation, self.node, state_buffer);
        }
        if self.can_fire && (is_undecided || self.measures_own_height) {
            self.regeneration.follow(simulation, self.node, [self.one_step_ago, voltage], state_buffer);
        }
        is_undecided && self.regeneration.makes_a_spike(self.baseline())
    }

    /// What an excursion starts from: rest, or the last trough if that is higher.
    fn baseline(&self) -> f64 {
        self.trough.max(0.0)
    }

    fn begin_excursion(&mut self, now: Observation) {
        self.activity = Activity::Passive;
        self.peak = TimedPeak::NONE;
        self.regeneration = Regeneration::starting_at(self.baseline());
        self.upstroke.restart(Point::new(now.time - now.dt, self.one_step_ago));
    }

    fn end_excursion(&mut self, voltage: f64) {
        self.activity = Activity::Quiet;
        self.highest = 0.0;
        self.trough = voltage;
    }

    /// Samples a voltage that is at a new height, and times the excursion when it turns or levels off.
    fn look_for_peak(&mut self, now: Observation) {
        if now.voltage > self.highest {
            self.highest = now.voltage;
            self.upstroke.add(Point::new(now.time, now.voltage));
            if self.is_on_new_plateau(now) {
                self.time_peak(now);
            }
        } else if self.has_just_passed_new_peak() {
            self.time_peak(now);
        }
    }

    /// A front that never recovers has no peak, only a plateau.
    fn is_on_new_plateau(&self, now: Observation) -> bool {
        let last_rise = now.voltage - self.one_step_ago;
        let time_rising = now.time - self.upstroke.start_time();
        let is_level = last_rise * time_rising < LEVEL_SLOPE * now.dt * now.voltage;
        is_level && now.voltage >= self.least_height && now.voltage > self.peak.height + PLATEAU_CREEP
    }

    fn has_just_passed_new_peak(&self) -> bool {
        self.one_step_ago == self.highest && self.highest >= self.least_height && self.highest > self.peak.height
    }

    /// Finds the height of a peak at the step before, by a parabola, and when the upstroke crossed half of it.
    fn time_peak(&mut self, now: Observation) {
        let last_three = [
            Point::new(now.time - (now.dt + now.earlier_dt), self.two_steps_ago),
            Point::new(now.time - now.dt, self.one_step_ago),
            Point::new(now.time, now.voltage),
        ];
        let height = vertex(last_three).y;
        let at_timing_height = self.timing_height.and_then(|level| self.upstroke.time_of_crossing(level));
        let arrival =
            at_timing_height.or_else(|| self.upstroke.time_of_crossing(0.5 * height)).unwrap_or(now.time - now.dt);
        self.peak = TimedPeak { arrival, height };
    }

    fn peak_is_high_enough(&self) -> bool {
        self.peak.height >= self.least_height.max(self.trough + LEAST_HEIGHT)
    }

    /// Counts the excursion, once. While the first spike lasts, a higher peak of it replaces its time and height.
    fn note_spike(&mut self) {
        if self.activity != Activity::Spiking {
            self.activity = Activity::Spiking;
            self.spikes += 1;
            self.latest_arrival = self.peak.arrival;
            self.latest_height = self.peak.height;
        }
        if self.spikes == 1 {
            self.arrival = self.peak.arrival;
            self.height = self.peak.height;
        }
    }

    /// Saves or restores what has been seen. The order is that of the checkpoint format.
    pub(super) fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.number(&mut self.arrival);
        snapshot.number(&mut self.height);
        snapshot.number(&mut self.two_steps_ago);
        snapshot.number(&mut self.one_step_ago);
        snapshot.number(&mut self.highest);
        snapshot.number(&mut self.trough);
        snapshot.number(&mut self.peak.arrival);
        snapshot.number(&mut self.peak.height);
        snapshot.number(&mut self.upstroke.spacing);
        snapshot.count(&mut self.spikes);
        self.visit_activity(snapshot);
        snapshot.points(&mut self.upstroke.samples, upstroke::MOST_SAMPLES);
        if !self.rules.keeps(OldWay::SimpleSpikeWatch) {
            self.regeneration.visit_state(snapshot);
        }
    }

    /// A checkpoint holds the activity as two flags, which count only while `highest` is not zero.
    fn visit_activity(&mut self, snapshot: &mut Snapshot) {
        let mut is_regenerative = matches!(self.activity, Activity::Regenerative | Activity::Spiking);
        let mut is_counted = self.activity == Activity::Spiking;
        snapshot.flag(&mut is_regenerative);
        snapshot.flag(&mut is_counted);
        self.activity = if self.highest == 0.0 {
            Activity::Quiet
        } else if is_counted {
            Activity::Spiking
        } else if is_regenerative {
            Activity::Regenerative
        } else {
            Activity::Passive
        };
    }
}

/// The least height of a spike at a node. Counted channels make small regenerative events that are no spikes,
/// so with them it is a share of the way to the highest reversal potential.
fn least_spike_height(cell: &MeshedCell, node: usize) -> f64 {
    let rest = cell.rest.voltage(node);
    let is_node_of_ranvier = cell.geometry().part_at(cell.mesh.position(node)).is_some_and(|part| part.kind.is_node());
    let needs_more = is_node_of_ranvier && !cell.model.rules.keeps(OldWay::SmallResponsesOfNodesCount);
    let mut least = if needs_more { LEAST_HEIGHT_OF_A_NODE } else { LEAST_HEIGHT };
    for channel in &cell.mesh.membrane(node).channels {
        if channel.unitary.is_some() {
            let driving_force = channel.reversal - rest;
            least = least.max(LEAST_SHARE_OF_REVERSAL * driving_force);
        }
    }
    if cell.mesh.membrane(node).systems.iter().any(|system| !system.counted.is_empty()) {
        least = least.max(LEAST_SHARE_OF_REVERSAL * USUAL_DRIVING_FORCE);
    }
    least
}

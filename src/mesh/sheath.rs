//! The double cable of a myelinated fibre, as lumped circuit elements.
//!
//! Under the myelin, current flows along two layers: the axoplasm, and the thin periaxonal space between
//! the axolemma and the myelin. At a node of Ranvier the periaxonal space opens to the bath. A fibre that is one
//! cable has that space open to the bath everywhere, and its axolemma stands for the whole sheath.

use std::ops::Index;

/// A layer in which current flows along a fibre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Axoplasm,
    Periaxonal,
}

/// A value for each [`Layer`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layers<T> {
    pub axoplasm: T,
    pub periaxonal: T,
}

impl<T> Layers<T> {
    /// Asks `value` about each layer.
    pub fn from_fn(value: impl Fn(Layer) -> T) -> Self {
        Layers { axoplasm: value(Layer::Axoplasm), periaxonal: value(Layer::Periaxonal) }
    }
}

impl<T> Index<Layer> for Layers<T> {
    type Output = T;

    #[inline]
    fn index(&self, layer: Layer) -> &T {
        match layer {
            Layer::Axoplasm => &self.axoplasm,
            Layer::Periaxonal => &self.periaxonal,
        }
    }
}

/// Which compartment under the myelin is meant.
#[derive(Debug, Clone, Copy)]
pub struct UnderMyelin {
    /// Internode `k` lies between the nodes `k` and `k + 1`.
    pub internode: usize,
    /// The compartment's place in the internode.
    pub segment: usize,
}

/// Any compartment of a myelinated fibre.
#[derive(Debug, Clone, Copy)]
pub enum Compartment {
    Node(usize),
    Myelinated(UnderMyelin),
}

/// A passive membrane: a capacitance and a conductance side by side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PassiveWall {
    pub capacitance: f64,
    pub conductance: f64,
}

/// The two walls of one compartment under the myelin.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Walls {
    /// Between the axoplasm and the periaxonal space.
    pub axolemma: PassiveWall,
    /// Between the periaxonal space and the bath.
    pub myelin: PassiveWall,
}

/// What lies between two nodes.
#[derive(Debug, Clone, PartialEq)]
pub struct Internode {
    /// The walls of each compartment.
    pub walls: Vec<Walls>,
    /// The axial conductances from node to node. Link `j` leads into compartment `j`, and the last into the next node.
    pub links: Vec<Layers<f64>>,
}

/// All the internodes of a fibre.
#[derive(Debug, Clone)]
pub struct Sheath {
    pub internodes: Vec<Internode>,
    /// The distance from one node to the next.
    pub spacing: f64,
    /// The distance of each compartment's centre from the node before it.
    pub centres: Vec<f64>,
    /// The potential across the axolemma under the myelin at which it passes no current.
    pub reversal: f64,
    /// The area of all the axolemma under the myelin.
    pub area: f64,
    /// Whether the first and the last node are passive, and cut off from the rest.
    pub passive_ends: bool,
}

impl Sheath {
    /// Compartments from one node of Ranvier to the next: the node, and those of its internode.
    pub fn stride(&self) -> usize {
        self.centres.len() + 1
    }

    /// The number of a compartment among all, counted along the fibre.
    pub fn number_of(&self, at: UnderMyelin) -> usize {
        at.internode * self.stride() + 1 + at.segment
    }

    /// The compartment that has this number.
    #[inline]
    pub fn compartment(&self, number: usize) -> Compartment {
        let node = number / self.stride();
        match number % self.stride() {
            0 => Compartment::Node(node),
            past_node => Compartment::Myelinated(UnderMyelin { internode: node, segment: past_node - 1 }),
        }
    }

    /// The number of compartments under the myelin.
    pub fn compartments(&self) -> usize {
        self.internodes.len() * self.centres.len()
    }

    /// How far along the fibre the centre of each compartment is, in order, nodes included.
    pub fn distances(&self) -> impl Iterator<Item = f64> {
        let last_node = self.internodes.len() * self.stride();
        (0..=last_node).map(|number| match self.compartment(number) {
            Compartment::Node(node) => node as f64 * self.spacing,
            Compartment::Myelinated(at) => at.internode as f64 * self.spacing + self.centres[at.segment],
        })
    }

    /// The compartment under the myelin whose centre is `along` the fibre, if there is one.
    pub fn compartment_centred_at(&self, along: f64) -> Option<UnderMyelin> {
        /// In cm: places closer than this differ only by rounding.
        const SAME_PLACE: f64 = 1e-9;
        let internode = (along / self.spacing).floor();
        let is_there = |centre: &f64| (internode * self.spacing + centre - along).abs() < SAME_PLACE;
        let segment = self.centres.iter().position(is_there)?;
        Some(UnderMyelin { internode: internode as usize, segment })
    }
}

//! Rows of lanes, and the choice of instruction set.
//!
//! A kernel is written once, generic over [`Simd`], and compiled for every instruction set by [`dispatch`].

use crate::error::{Error, Result, excerpt};
use fearless_simd::Level;
pub use fearless_simd::prelude::*;
use std::ops::{Add, Deref, DerefMut, Div, Mul, Sub};
use std::sync::OnceLock;

/// Strips that advance side by side. It is the same for every instruction set, and two vectors
/// even for AVX-512, so that one hides the latency of the other.
pub const LANES: usize = 16;

/// Half a row.
pub type Wide<S> = fearless_simd::f64x8<S>;

/// One value for each lane.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(align(64))]
pub struct Row(pub [f64; LANES]);

impl Row {
    pub const ZERO: Row = Row::splat(0.0);

    pub const fn splat(value: f64) -> Row {
        Row([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Row {
        let mut row = Row::ZERO;
        for lane in 0..LANES {
            row.0[lane] = value(lane);
        }
        row
    }

    /// The `k`th vector of the row.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, k: usize) -> S::f64s {
        S::f64s::from_slice(simd, &self.0[k * S::f64s::LEN..][..S::f64s::LEN])
    }

    /// The `k`th half of the row, which on most processors is several vectors side by side.
    #[inline(always)]
    pub fn half<S: Simd>(&self, simd: S, k: usize) -> Wide<S> {
        Wide::from_slice(simd, &self.0[k * LANES / 2..][..LANES / 2])
    }

    #[inline(always)]
    pub fn set_half<S: Simd>(&mut self, k: usize, values: Wide<S>) {
        values.store_slice(&mut self.0[k * LANES / 2..][..LANES / 2]);
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, k: usize, vector: S::f64s) {
        vector.store_slice(&mut self.0[k * S::f64s::LEN..][..S::f64s::LEN]);
    }
}

/// The indices of the vectors in a row.
#[inline(always)]
pub fn vectors<S: Simd>() -> std::ops::Range<usize> {
    0..LANES / S::f64s::LEN
}

impl Deref for Row {
    type Target = [f64; LANES];
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Row {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

macro_rules! lane_wise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Row {
            type Output = Row;
            #[inline(always)]
            fn $method(self, other: Row) -> Row {
                Row::from_fn(#[inline(always)] |lane| self.0[lane].$method(other.0[lane]))
            }
        }
    )*};
}
lane_wise!(Add add, Sub sub, Mul mul, Div div);

/// A coefficient for each slot of a tile. Where all rows are alike only one is kept, so a uniform
/// stretch costs no memory traffic and needs no kernel of its own.
#[derive(Debug, Clone)]
pub struct Coefficient {
    rows: Vec<Row>,
    mask: usize,
}

impl Coefficient {
    pub fn new(rows: Vec<Row>) -> Self {
        match rows.iter().all(|row| *row == rows[0]) {
            true => Coefficient { rows: vec![rows[0]], mask: 0 },
            false => Coefficient { rows, mask: usize::MAX },
        }
    }

    /// A view that a kernel can keep in registers.
    #[inline(always)]
    pub fn view<'a>(&'a self) -> impl Fn(usize) -> &'a Row + Copy {
        let (rows, mask) = (&self.rows[..], self.mask);
        #[inline(always)]
        move |row| &rows[row & mask]
    }
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub struct InstructionSet {
    pub name: &'static str,
    pub level: Level,
}

impl InstructionSet {
    /// The environment variable that forces a lower set.
    pub const VARIABLE: &str = "LOLIGO_SIMD";

    /// Those that can run here, fastest first.
    pub fn available() -> Vec<InstructionSet> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let special = [("avx512", best.as_avx512().map(Level::Avx512)), ("avx2", best.as_avx2().map(Level::Avx2))];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let special = [("neon", cfg!(target_arch = "aarch64").then_some(best))];
        let all = special.into_iter().chain([("portable", Some(Level::baseline()))]);
        all.filter_map(|(name, level)| Some(InstructionSet { name, level: level? })).collect()
    }

    /// The fastest, unless the environment names another.
    pub fn chosen() -> Result<InstructionSet> {
        static CHOSEN: OnceLock<std::result::Result<InstructionSet, String>> = OnceLock::new();
        let choose = || {
            let wanted = std::env::var(Self::VARIABLE).unwrap_or_default().to_lowercase().replace('-', "");
            Self::available().into_iter().find(|set| wanted.is_empty() || set.name == wanted).ok_or(wanted)
        };
        CHOSEN.get_or_init(choose).clone().map_err(|wanted| {
            let names: Vec<_> = Self::available().iter().map(|set| set.name).collect();
            Error::input(format!("{}={} is not an instruction set of this processor", Self::VARIABLE, excerpt(&wanted)))
                .help(format!("the choices are {}", names.join(", ")))
        })
    }
}

pub use fearless_simd::dispatch;

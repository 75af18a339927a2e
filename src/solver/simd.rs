//! Rows of lanes, the choice of instruction set, and a vector exponential.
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

/// The Taylor coefficients of 2^x.
const EXP2: [f64; 13] = {
    let (mut terms, mut i) = ([1.0; 13], 1);
    while i < terms.len() {
        terms[i] = terms[i - 1] * std::f64::consts::LN_2 / i as f64;
        i += 1;
    }
    terms
};

/// 2^(x scale), for an exponent within 1000 of zero. The relative error is at most 2e-16 with
/// `DEGREE` 12 and 7e-12 with 9, and far less for a small exponent.
#[inline(always)]
pub fn exp2<S: Simd, const DEGREE: usize>(simd: S, x: S::f64s, scale: f64) -> S::f64s {
    // Adding 1.5 * 2^52 rounds to a whole number, which is then in the low bits.
    const ROUND: f64 = 6_755_399_441_055_744.0;
    let splat = |value: f64| S::f64s::splat(simd, value);
    let rounded = x.mul_add(splat(scale), splat(ROUND));
    let fraction = x.mul_sub(splat(scale), rounded - ROUND);
    let mut sum = splat(EXP2[DEGREE]);
    for i in (0..DEGREE).rev() {
        sum = sum.mul_add(fraction, splat(EXP2[i]));
    }
    S::f64s::from_bits(sum.to_bits() + (rounded.to_bits() << 52))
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

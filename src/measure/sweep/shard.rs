//! Sharing out the points of a sweep among machines.

use crate::error::{Error, Result};

/// One of `count` interleaved shares of the points: shard 2 of 3 has the points 1, 4, 7 and on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shard {
    /// The first is number 1.
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Shard = Shard { number: 1, count: 1 };

    /// There is none unless `number` is from 1 to `count`.
    pub fn new(number: usize, count: usize) -> Option<Shard> {
        (1..=count).contains(&number).then_some(Shard { number, count })
    }

    /// Reads `I/N`.
    pub fn parse(text: &str) -> Result<Shard> {
        let read = || {
            let (number, count) = text.split_once('/')?;
            let count: u32 = count.trim().parse().ok()?;
            Shard::new(number.trim().parse().ok()?, count as usize)
        };
        read().ok_or_else(|| Error::input("write I/N, with I from 1 to N"))
    }

    /// Its points, of `total`.
    pub fn points(self, total: usize) -> impl ExactSizeIterator<Item = usize> + Send + Clone {
        (self.number - 1..total).step_by(self.count)
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

//! How a number is spelt in several cells.

use crate::ir::{Expr, Function};
use crate::machine::Ring;

/// Proofs go through every value of a digit.
const MAX_RADIX: u64 = 256;

#[derive(Clone, PartialEq)]
pub struct Format {
    pub narrow: Ring,
    pub wide: Ring,
    pub radix: u64,
    /// What a cell holds for the digit 1, and its inverse.
    unit: [u64; 2],
    /// The distance of each digit from the lowest, which comes first.
    pub distances: Vec<i64>,
}

impl Format {
    /// `cells` are the digits, from the lowest up.
    pub fn new(narrow: Ring, unit: u64, greatest_digit: u64, cells: &[i64]) -> Option<Self> {
        let radix = (greatest_digit < MAX_RADIX).then(|| greatest_digit + 1)?;
        let wide = Ring::of_size(u128::from(radix).checked_pow(cells.len() as u32)?)?;
        let distances = cells.iter().map(|cell| cell - cells[0]).collect();
        Some(Self { narrow, wide, radix, unit: [unit, narrow.inverse(unit)?], distances })
    }

    pub fn places(&self) -> std::ops::Range<usize> {
        0..self.distances.len()
    }

    pub fn weight(&self, place: usize) -> u64 {
        self.radix.pow(place as u32)
    }

    /// What a cell holds for this digit.
    pub fn stored(&self, digit: u64) -> u64 {
        self.narrow.mul(digit, self.unit[0])
    }

    pub fn digit_in(&self, stored: u64) -> Option<u64> {
        Some(self.narrow.mul(stored, self.unit[1])).filter(|&digit| digit < self.radix)
    }

    pub fn digit_of(&self, number: &Expr, place: usize) -> Expr {
        let from = |place| match place == self.distances.len() {
            true => Expr::constant(self.wide, 0),
            false => number.divided_by(self.weight(place)),
        };
        from(place).minus(&from(place + 1).scaled(self.radix))
    }

    /// A function of a digit, or of a cell that can hold nothing else.
    pub fn mapped(&self, digit: Expr, map: impl Fn(u64) -> Option<u64>) -> Option<Expr> {
        let table: Vec<u64> = (0..self.radix).map(map).collect::<Option<_>>()?;
        Some(match table.as_slice() {
            _ if table.iter().copied().eq(0..self.radix) => digit,
            [first, rest @ ..] if rest.iter().all(|it| it == first) => {
                Expr::constant(self.wide, *first)
            }
            _ => Expr::call(Function::Lookup(table.into()), vec![digit]),
        })
    }
}

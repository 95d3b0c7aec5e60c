//! Finds a formula for a table.

use crate::ir::{Expr, Function};

const MAX_QUOTIENTS: usize = 3;
/// A cell with more values than this has too many to list.
pub const MAX_ENTRIES: usize = 512;

/// An expression whose value is `table[index]`. The index is always within the table.
pub fn formula(table: &[u64], index: &Expr) -> Option<Expr> {
    let ring = index.ring;
    let step = |i: usize| table.get(i + 1).map_or(0, |&next| ring.add(next, ring.neg(table[i])));
    let looked_up = || Expr::call(Function::Lookup(table.into()), vec![index.clone()]);
    let shapes = [(step(0), 1), (step(1), 1), (step(0), ring.max())];
    let found = shapes.iter().find_map(|&(slope, jump)| with_steps(table, index, slope, jump));
    found.or_else(|| (table.len() <= MAX_ENTRIES).then(looked_up))
}

/// A line, plus a term for each index at which the table first leaves the formula so far. The first such term is a
/// comparison if its index is at most `last_jump`, and the others are quotients.
fn with_steps(table: &[u64], index: &Expr, slope: u64, last_jump: u64) -> Option<Expr> {
    let ring = index.ring;
    let mut sum = index.scaled(slope).plus_constant(table[0]);
    let (mut jump, mut quotients) = (0, Vec::<(u64, u64)>::new());
    for (i, &entry) in (0..).zip(table).skip(1) {
        let mut expected = ring.add(ring.add(table[0], jump), ring.mul(slope, i));
        for &(divisor, height) in &quotients {
            expected = ring.add(expected, ring.mul(height, i / divisor));
        }
        match ring.add(entry, ring.neg(expected)) {
            0 => {}
            error if jump == 0 && i <= last_jump => {
                jump = error;
                sum = sum.plus(&Expr::constant(ring, i - 1).less_than(index).scaled(error));
            }
            error if quotients.len() < MAX_QUOTIENTS => {
                quotients.push((i, error));
                sum = sum.plus(&index.divided_by(i).scaled(error));
            }
            _ => return None,
        }
    }
    Some(sum)
}

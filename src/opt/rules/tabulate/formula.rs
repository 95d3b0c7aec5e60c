//! Finds a formula for a table.

use crate::ir::{Expr, Function};

const MAX_QUOTIENTS: usize = 3;
/// A cell with more values than this has too many to list.
pub const MAX_ENTRIES: usize = 512;

/// An expression whose value is `table[index]`. The index is always within the table.
pub fn formula(table: &[u64], index: &Expr) -> Option<Expr> {
    let ring = index.ring;
    let step = |i: usize| table.get(i + 1).map_or(0, |&next| ring.add(next, ring.neg(table[i])));
    let with_steps = |slope| with_steps(table, index, slope);
    let looked_up = || Expr::call(Function::Lookup(table.into()), vec![index.clone()]);
    with_steps(step(0))
        .or_else(|| with_steps(step(1)))
        .or_else(|| (table.len() <= MAX_ENTRIES).then(looked_up))
}

/// A line, plus a jump after 0, plus quotients by each index at which the table first leaves the formula so far.
fn with_steps(table: &[u64], index: &Expr, slope: u64) -> Option<Expr> {
    let ring = index.ring;
    let (mut jump, mut quotients) = (0, Vec::<(u64, u64)>::new());
    for (i, &entry) in (0..).zip(table).skip(1) {
        let mut expected = ring.add(ring.add(table[0], jump), ring.mul(slope, i));
        for &(divisor, height) in &quotients {
            expected = ring.add(expected, ring.mul(height, i / divisor));
        }
        match ring.add(entry, ring.neg(expected)) {
            0 => {}
            error if i == 1 => jump = error,
            error if quotients.len() < MAX_QUOTIENTS => quotients.push((i, error)),
            _ => return None,
        }
    }
    let mut sum = index.scaled(slope).plus(&index.nonzero().scaled(jump)).plus_constant(table[0]);
    for (divisor, height) in quotients {
        sum = sum.plus(&index.divided_by(divisor).scaled(height));
    }
    Some(sum)
}

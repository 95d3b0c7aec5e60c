//! Makes a switch of a chain of tests on one cell, as in the main loop of a compiled program.
//!
//! ```text
//! if [0] == 0 { a }; [0] = [0] - 1; if [0] == 0 { b }; [0] = [0] - 1; if [0] == 0 { c }
//! →   switch [0] { case 0: a; case 1: b; case 2: c }; [0] = [0] - 2
//! ```
//! Sound because no block changes the cell or moves, so each test asks whether the cell began with some
//! value, and those values differ. A block that reads the cell first gets the additions that preceded it.

use rustc_hash::FxHashSet;

use crate::ir::{Block, Expr, Kind, Offset, Stmt, Switch, walk_at_home};
use crate::opt::context::Context;
use crate::opt::rewrite::each_list;
use crate::tuning::Threshold;

pub const MIN_CASES: Threshold = Threshold::new(4, 2..=3);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    each_list(cx, stmts, |stmts| {
        let mut out = Vec::with_capacity(stmts.len());
        let mut rest = stmts.as_slice();
        while let Some(first) = rest.first() {
            let length = chain(cx, rest, &mut out).unwrap_or_else(|| {
                out.push(first.clone());
                1
            });
            rest = &rest[length..];
        }
        Some(out)
    })
}

/// If the statements begin with a chain, pushes what replaces it and returns its length.
fn chain(cx: &Context, stmts: &[Stmt], out: &mut Vec<Stmt>) -> Option<usize> {
    let (cell, ..) = as_case(&stmts[0])?;
    let (ring, at) = (cx.machine.ring, stmts[0].at);
    let add = |amount| Kind::addition(ring, &cell, amount).at(at);
    let (mut tests, mut taken) = (Vec::new(), FxHashSet::default());
    let (mut added, mut length) = (0, 0);
    for stmt in stmts {
        cx.budget.spend(1)?;
        if let Some(amount) = as_addition(stmt, &cell) {
            added = ring.add(added, amount);
        } else if let Some((_, value, body)) = as_case(stmt).filter(|case| case.0 == cell) {
            let start = ring.add(value, ring.neg(added));
            if !taken.insert(start) {
                break;
            }
            tests.push((start, added, body.clone(), length));
        } else {
            break;
        }
        length += 1;
        // Blocks are looked into only once there are enough of them.
        let unchecked = if tests.len() == MIN_CASES.get() { 0 } else { tests.len() - 1 };
        if tests.len() >= MIN_CASES.get()
            && stmt.has_blocks()
            && tests[unchecked..].iter().any(|test| may_write(cx, &test.2, &cell))
        {
            tests.truncate(unchecked);
            break;
        }
    }
    let &(_, added, _, last) = tests.last().filter(|_| tests.len() >= MIN_CASES.get())?;

    let mut cases = Vec::new();
    for (start, added, mut body, _) in tests {
        if added != 0 && body.effects().reads.contains(&cell) {
            body = Block::new([&[add(added)], body.stmts(), &[add(ring.neg(added))]].concat());
        }
        cases.push((start, body));
    }
    let (value, otherwise) = (Expr::cell(ring, &cell), Block::new(Vec::new()));
    out.push(Kind::Switch(Switch { value, cases, otherwise }.into()).at(at));
    if added != 0 {
        out.push(add(added));
    }
    Some(last + 1)
}

/// The parts of `if cell == value { body }`.
fn as_case(stmt: &Stmt) -> Option<(Offset, u64, &Block)> {
    let Kind::If(test, body) = &stmt.kind else { return None };
    let (flag, coefficient) = test.as_linear()?;
    let (cell, value) = flag.tested()?.root()?;
    let is_equality = test.constant != 0 && test.ring.add(test.constant, coefficient) == 0;
    (is_equality && !body.effects().moves).then(|| (cell.clone(), value, body))
}

fn as_addition(stmt: &Stmt, cell: &Offset) -> Option<u64> {
    let Kind::Assign(assignment) = &stmt.kind else { return None };
    assignment.get(cell).filter(|_| assignment.len() == 1)?.as_increment_of(cell)
}

/// A large block's summary lists no cells, so it is searched.
fn may_write(cx: &Context, body: &Block, cell: &Offset) -> bool {
    let (mut is_found, mut searched) = (false, 0);
    if body.effects().writes.contains(cell) {
        walk_at_home(body.stmts(), &mut |stmt, _| {
            searched += 1;
            stmt.each_write(|written| is_found |= written == cell)
        });
    }
    cx.budget.spend(searched).is_none() || is_found
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_chain_made_of_moves_becomes_a_switch() {
        let source = format!(",{}", ">>-<<[>]>+[->>>.+<<+]<<-".repeat(5));
        let ir = ir_after("dispatch", "b", &source);
        assert!(ir.contains("switch [0] {") && ir.contains("case 4:"), "{ir}");
        assert!(!ir.contains("while"), "{ir}");
    }
}

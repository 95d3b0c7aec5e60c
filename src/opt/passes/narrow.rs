//! Notes how great a value each store may have, so that a lane can be narrower than a cell.
//!
//! ```text
//! [(0,1)] = nonzero([0]); move 1   →   the same, with one byte for the lane of [(0,1)]
//! ```
//! Sound because a cell holds zero or what was stored in it, and the [range analysis](crate::analysis::ranges) bounds
//! that. No later pass may change what a statement stores.

use std::collections::BTreeMap;

use crate::analysis::ranges::{Flow, Geometry, Ranges};
use crate::ir::{Offset, Program, Stmt};
use crate::opt::context::Context;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    if program.machine.ring.bits() == u8::BITS {
        return None;
    }
    let Ranges { geometry, flow } = cx.ranges(program)?;
    let mut greatest = BTreeMap::new();
    note_stores(&geometry, &program.body, &flow, &mut greatest);
    Some(Program { greatest_stored: Some(greatest.into()), ..program.clone() })
}

fn note_stores(
    geometry: &Geometry,
    stmts: &[Stmt],
    flow: &Flow,
    greatest: &mut BTreeMap<Offset, u64>,
) {
    for ((stmt, after), inner) in stmts.iter().zip(flow.states.iter().skip(1)).zip(&flow.inner) {
        stmt.each_write(|cell| {
            let entry = greatest.entry(cell.clone()).or_default();
            for state in after.iter() {
                *entry = state.get(geometry, cell).bounds(geometry.ring())[1].max(*entry);
            }
        });
        for (body, flow) in stmt.blocks().zip(inner) {
            note_stores(geometry, body.stmts(), flow, greatest);
        }
    }
}

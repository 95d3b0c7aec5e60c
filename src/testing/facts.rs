//! Checks all that the range analysis claims against the reference interpreter's memory, before every command.

use std::cell::Cell;
use std::collections::BTreeMap;

use proptest::prelude::*;

use super::differential::{FACTS, for_all, program_count, tuning};
use super::every_machine::on_every_machine;
use super::{Case, generate};
use crate::analysis::ranges::{Flow, Geometry, Ranges, State, States};
use crate::budget::Budget;
use crate::eval::reference;
use crate::host::PlainHost;
use crate::ir::{self, Axis, Detail, Offset, Repeats, Stmt};
use crate::opt;
use crate::options::{Dialect, OptLevel};
use crate::source::Pos;

const MAX_STEPS: usize = 1_500;

/// Finds the states before the first statement of each command. A command that is not listed is claimed never to run.
fn note_claims(stmts: &[Stmt], flow: &Flow, claims: &mut BTreeMap<Pos, States>) {
    for ((stmt, states), inner) in stmts.iter().zip(&flow.states).zip(&flow.inner) {
        claims.entry(stmt.at).or_insert_with(|| states.clone());
        for (body, flow) in stmt.blocks().zip(inner) {
            note_claims(body.stmts(), flow, claims);
        }
    }
}

/// The cells that are compared: all that are not zero, and the blank ones around the pointer.
fn cells_of(geometry: &Geometry, memory: &reference::State) -> BTreeMap<Offset, u64> {
    let mut cells = BTreeMap::new();
    let is_line = geometry.machine.circumference().is_some();
    for (axis, distance) in
        (0..if is_line { 1 } else { 2 }).flat_map(|axis| (-9..=9).map(move |x| (axis, x)))
    {
        cells.insert(geometry.shortest(Offset::along(axis, distance)), 0);
    }
    let first_axis = if geometry.periods.turns { memory.selected_axis() } else { 0 };
    for (displacement, value) in memory.nonzero_cells() {
        let parts = displacement.into_iter().map(|(axis, x)| ((axis - first_axis) as Axis, x));
        cells.insert(geometry.shortest(parts.collect()), value);
    }
    cells
}

fn holds(geometry: &Geometry, state: &State, cells: &BTreeMap<Offset, u64>) -> bool {
    let allows =
        |cell: &Offset, value: u64| state.get(geometry, cell).contains(geometry.ring(), value);
    cells.iter().all(|(cell, &value)| allows(cell, value))
        && state.tape.listed().iter().all(|(cell, _)| cells.contains_key(cell) || allows(cell, 0))
}

/// Returns how many times there was a claim to check.
fn check_claims(case: &Case) -> usize {
    let Some(tokens) = case.tokens() else { return 0 };
    let program = ir::translate(case.machine(), &tokens, Detail::Commands, Repeats::default());
    // Only the turns are removed, so that each statement still has the source's own pointer.
    let plan = opt::Plan::new(OptLevel::None, tokens.len());
    let program = plan.follow(opt::PREPARE, program, &PlainHost);
    let mut positions = Vec::new();
    ir::walk(&program.body, &mut |stmt, _| positions.push(stmt.at));
    positions.sort_unstable();
    let Some(Ranges { geometry, flow }) = Ranges::of(&Budget::unlimited(), &program) else {
        return 0;
    };
    let mut claims = BTreeMap::new();
    note_claims(&program.body, &flow, &mut claims);

    let commands = Vec::from_iter(crate::dialect::singly(&tokens).map(|token| token.at));
    let mut checked = 0;
    case.verdict_watching(MAX_STEPS, |number, memory| {
        // One character may be several commands.
        let Some(at) =
            commands.get(number).filter(|at| number == 0 || commands[number - 1] != **at)
        else {
            return;
        };
        if positions.binary_search(at).is_ok() {
            let (cells, states) =
                (cells_of(&geometry, memory), claims.get(at).cloned().unwrap_or_default());
            assert!(states.iter().any(|it| holds(&geometry, it, &cells)), "at {at:?}: {cells:?}");
            checked += 1;
        }
    });
    checked
}

#[test]
fn every_fact_holds_in_the_reference_interpreter() {
    let shapes = prop_oneof![
        6 => generate::assembled::cases(),
        3 => generate::case(),
        1 => generate::generated(),
        1 => generate::storage::cases(),
    ];
    let checked = Cell::new(0);
    let values = (shapes, any::<proptest::sample::Index>(), tuning());
    for_all(program_count() / 8, FACTS, values, |(shape, machine, tuning)| {
        let on_other_machine = machine.get(&on_every_machine(shape.clone(), &[])).clone();
        for mut case in [shape, on_other_machine] {
            // Turns before the first move could be dropped, and the axes would then differ from the source's.
            if matches!(case.options.dialect, Dialect::Hdbf | Dialect::Inuck) {
                case.source.insert_str(0, "><");
            }
            checked.set(checked.get() + tuning.during(|| check_claims(&case)));
        }
        Ok(())
    });
    assert!(checked.get() > 20 * program_count() as usize, "only {} claims", checked.get());
}

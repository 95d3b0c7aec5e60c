//! Checks all that the range analysis claims against the reference interpreter's memory, before every command.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::differential::{FACTS, for_all, program_count, tuning};
use super::every_machine::on_every_machine;
use super::{Case, generate};
use crate::analysis::ranges::{Flow, Geometry, Ranges, Staging, State, States};
use crate::budget::Budget;
use crate::eval::reference;
use crate::host::PlainHost;
use crate::ir::{self, Axis, Detail, Kind, Offset, Repeats, Stmt};
use crate::opt;
use crate::options::{Dialect, OptLevel};
use crate::source::Pos;

const MAX_STEPS: usize = 1_500;

/// What is claimed before the first statement of a command.
struct Claim<'a> {
    geometry: &'a Geometry,
    states: States,
    footprint: Option<&'a [Offset]>,
}

/// A command that is not listed is claimed never to run.
fn note_claims<'a>(
    geometry: &'a Geometry,
    stmts: &[Stmt],
    flow: &'a Flow,
    claims: &mut BTreeMap<Pos, Claim<'a>>,
) {
    for ((stmt, states), inner) in stmts.iter().zip(&flow.states).zip(&flow.inner) {
        let claim =
            Claim { geometry, states: states.clone(), footprint: flow.footprint.as_deref() };
        claims.entry(stmt.at).or_insert(claim);
        for (body, flow) in stmt.blocks().zip(inner) {
            note_claims(geometry, body.stmts(), flow, claims);
        }
    }
}

/// The cells that are compared: all that are not zero, and the blank ones around the pointer.
fn cells_of(geometry: &Geometry, turns: bool, memory: &reference::State) -> BTreeMap<Offset, u64> {
    let mut cells = BTreeMap::new();
    let is_line = geometry.machine.circumference().is_some();
    for (axis, distance) in
        (0..if is_line { 1 } else { 2 }).flat_map(|axis| (-9..=9).map(move |x| (axis, x)))
    {
        cells.insert(geometry.shortest(Offset::along(axis, distance)), 0);
    }
    let first_axis = if turns { memory.selected_axis() } else { 0 };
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
    let Some(ranges) = Ranges::of(&Budget::unlimited(), &program, Staging::ByPart) else {
        return 0;
    };
    let (mut positions, mut claims, mut turns) = (BTreeSet::new(), BTreeMap::new(), false);
    ir::walk(&program.body, &mut |stmt, _| turns |= matches!(stmt.kind, Kind::Turn(_)));
    for (stmt, part) in program.body.chunks(1).zip(&ranges.parts) {
        if let Some(flow) = &part.flow {
            ir::walk(stmt, &mut |stmt, _| _ = positions.insert(stmt.at));
            note_claims(&part.geometry, stmt, flow, &mut claims);
        }
    }
    // The rest of a command that was given up may not speak for it.
    for (stmt, _) in program.body.iter().zip(&ranges.parts).filter(|it| it.1.flow.is_none()) {
        positions.remove(&stmt.at);
    }

    let commands = Vec::from_iter(crate::dialect::singly(&tokens).map(|token| token.at));
    let mut checked = 0;
    case.verdict_watching(MAX_STEPS, |number, memory| {
        // One character may be several commands.
        let Some(at) =
            commands.get(number).filter(|at| number == 0 || commands[number - 1] != **at)
        else {
            return;
        };
        if positions.contains(at) {
            let Claim { geometry, states, footprint } =
                claims.get(at).expect("it is claimed never to run");
            let mut cells = cells_of(geometry, turns, memory);
            if let Some(footprint) = footprint {
                let value_of =
                    |cell: Offset| (cell.clone(), cells.get(&cell).copied().unwrap_or(0));
                cells = footprint
                    .iter()
                    .map(|cell| value_of(geometry.shortest(cell.clone())))
                    .collect();
            }
            assert!(states.iter().any(|it| holds(geometry, it, &cells)), "at {at:?}: {cells:?}");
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

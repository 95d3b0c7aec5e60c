//! Compares the debugger's engine with the reference interpreter, and going back with never having gone on.

use super::Case;
use super::differential::{ENGINE, VISITS, for_programs_that_end, program_count};
use crate::engine::{Code, Ending, Engine, Stop, Stops};
use crate::point::{coordinate_on, with_coordinate};

pub fn engine_for(case: &Case) -> Engine {
    let code = Code::new(&case.read(), &case.tokens().unwrap());
    let mut engine = Engine::new(case.machine(), code, u64::MAX).unwrap();
    (engine.input, engine.is_input_closed) = (case.whole_input(), true);
    engine
}

/// All that a user could see, near the pointer of each tape on the path.
fn appearance(engine: &Engine) -> String {
    let view = engine.view();
    let runs = Vec::from_iter((0..engine.code.ops.len() - 1).map(|op| engine.runs_of(op)));
    let streams = (engine.output(), engine.unread_input());
    let progress = (engine.steps(), engine.next_op(), engine.ending());
    let mut text = format!("{progress:?} {:?} {streams:?} {runs:?}", view.recent_axes());
    for &tape in &view.path {
        let (pointer, axis) = view.pointer(tape);
        text += &format!("{pointer:?} {axis}");
        for (axis, by) in (-1..2).flat_map(|axis| (-4..5).map(move |by| (axis, by))) {
            let point = with_coordinate(pointer.clone(), axis, coordinate_on(&pointer, axis) + by);
            let cell = view.cell(tape, &point);
            let count = cell.inner.map(|inner| inner.1);
            text += &format!(" {} {count:?} {}", cell.value, cell.has_just_changed);
        }
    }
    text
}

#[test]
fn the_debugger_keeps_the_meaning_both_ways() {
    for_programs_that_end((program_count() / 5).min(20_000), ENGINE, |case, expected, variant| {
        case.tuning.during(|| {
            let mut engine = engine_for(case);
            let ending = expected.fault.map_or(Ending::Normal, Ending::Fault);
            assert_eq!(engine.run(u64::MAX, Stops::NONE), Stop::Ended(ending));
            assert!(expected.output.ends_with(&engine.output()));
            assert_eq!(engine.output_length(), expected.output.len() as u64);

            let end = engine.steps();
            let somewhere = end * u64::from(variant) / 256;
            for step in [end - 1, somewhere, somewhere.saturating_sub(1), end, somewhere / 2] {
                engine.rewind(step);
                engine.run(step, Stops::NONE);
                let mut fresh = engine_for(case);
                fresh.run(step, Stops::NONE);
                assert_eq!(appearance(&engine), appearance(&fresh), "at step {step} of {end}");
            }
        });
    });
}

#[test]
fn a_watch_stops_at_just_the_steps_that_change_what_is_shown() {
    const STEPS: u64 = 400;
    for_programs_that_end(program_count().div_ceil(24), VISITS, |case, _, variant| {
        let (mut engine, point) =
            (engine_for(case), with_coordinate(Vec::new(), 0, (variant % 3).into()));
        let tape = engine.first_tape();
        engine.toggle_watch(tape, &point);
        // Above the first tape, its cells are no longer on the program's path.
        while engine.steps() < STEPS && engine.view().path.contains(&tape) {
            let before = engine.view().cell(tape, &point).value;
            let stop = engine.run(engine.steps() + 1, Stops::HEEDFUL);
            if let Stop::Ended(_) = stop {
                break;
            }
            assert_eq!(stop == Stop::Watch, engine.view().cell(tape, &point).value != before);
        }
    });
}

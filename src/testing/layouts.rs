//! A Brainfuck program that is laid out in another dialect must do the same, and cost no more than a line.

use proptest::test_runner::TestCaseError;

use super::differential::{MAX_STEPS, for_all, program_count};
use super::generate::layouts::{layout, twin};
use crate::eval::reference::Verdict;
use crate::options::Dialect;
use crate::storage::{self, Storage};

#[test]
fn a_line_in_any_layout_prints_the_same_and_gets_the_line() {
    for_all(program_count().div_ceil(8), u8::MAX - 3, (twin(), layout()), |(twin, layout)| {
        let case = layout.apply(&twin);
        // Geofuck has walls, and its own way to write.
        let judged = if layout.dialect() == Dialect::Geofuck { &case } else { &twin };
        let Verdict::Ends(expected) = judged.verdict(MAX_STEPS) else {
            return Err(TestCaseError::reject("too long"));
        };
        case.assert_every_pass_gives(&expected);
        case.each_stage(|stage, program| {
            let is_line = || match storage::plan(program, false, true).unwrap().storage {
                Storage::Line { layout, .. } => layout.site_cells() == 1 || layout.axes.is_empty(),
                storage => matches!(storage, Storage::Nothing),
            };
            assert!(stage != "share" || is_line(), "no line for {}:\n{program}", case.source);
            true
        });
        Ok(())
    });
}

//! Loops that count several cells up and down and test them for zero, as comparisons and divisions do. Most are near
//! misses of those. Each is run on many sets of operands.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::Case;
use crate::options::{Dialect, Options};

/// The first variable is the loop's own. Each is followed by two scratch cells.
const VARIABLES: usize = 4;
const SPACING: usize = 3;

#[derive(Clone, Debug)]
enum Step {
    On(usize, &'static str),
    /// Empties the first variable into the second.
    Drain(usize, usize),
    Copy(usize, usize),
    /// The flag says whether it branches by moving the pointer.
    If(usize, Vec<Step>, Vec<Step>, bool),
}

/// The code starts and ends on the first variable.
fn at(cell: usize, code: &str) -> String {
    format!("{}{code}{}", ">".repeat(cell), "<".repeat(cell))
}

/// The same for code that stands on this cell, and is to do something from the first variable.
fn from(cell: usize, code: &str) -> String {
    format!("{}{code}{}", "<".repeat(cell), ">".repeat(cell))
}

fn spelt(steps: &[Step]) -> String {
    steps.iter().map(spelling).collect()
}

fn spelling(step: &Step) -> String {
    match step {
        Step::On(variable, commands) => at(variable * SPACING, commands),
        Step::Drain(a, b) | Step::Copy(a, b) if a == b => String::new(),
        Step::Drain(source, target) => {
            let add = from(source * SPACING, &at(target * SPACING, "+"));
            at(source * SPACING, &format!("[-{add}]"))
        }
        Step::Copy(source, target) => {
            let add = from(source * SPACING, &at(target * SPACING, "+"));
            at(source * SPACING, &format!("[->>+<<{add}]>>[-<<+>>]<<"))
        }
        Step::If(variable, then, otherwise, by_moving) => {
            let (cell, then, otherwise) = (variable * SPACING, spelt(then), spelt(otherwise));
            let otherwise = from(cell + 1, &otherwise);
            let code = match by_moving {
                true => format!(">+<[{}>-]>[-{otherwise}>]<<", from(cell, &then)),
                false => {
                    let then = from(cell + 2, &then);
                    format!(">+<[->>+<<]>>[[-<<+>>]<->{then}]<[-{otherwise}]<")
                }
            };
            at(cell, &code)
        }
    }
}

fn step() -> impl Strategy<Value = Step> {
    let commands = select(&["-", "-", "-", "+", "+", "--", "[-]", "[-]+", "[-]+++"][..]);
    let simple = prop_oneof![
        8 => (1..VARIABLES, commands).prop_map(|(variable, it)| Step::On(variable, it)),
        1 => select(&["-", "+", "[-]"][..]).prop_map(|it| Step::On(0, it)),
        1 => (1..VARIABLES, 1..VARIABLES).prop_map(|(a, b)| Step::Drain(a, b)),
        1 => (0..VARIABLES, 1..VARIABLES).prop_map(|(a, b)| Step::Copy(a, b)),
    ];
    simple.prop_recursive(2, 8, 2, |inner| {
        let arm = || vec(inner.clone(), 0..3);
        (0..VARIABLES, arm(), arm(), any::<bool>())
            .prop_map(|(it, then, otherwise, by_moving)| Step::If(it, then, otherwise, by_moving))
    })
}

pub fn cases() -> impl Strategy<Value = Case> {
    let operand = prop_oneof![4 => 0..5u8, 3 => 0..40u8, 1 => 250..=255u8];
    let operands = vec(vec(operand, VARIABLES), 1..12);
    // A scan before the loop hides that its scratch is blank, and a slip makes that untrue.
    let start = select(&["", "", "<<[<]>>", "<<[<]>>", "<<[<]>>>>>>>[-]+<<<<<"][..]);
    let counting = select(&["-", "-", "-", "", "--"][..]);
    (vec(step(), 1..4), start, counting, operands).prop_map(|(body, start, counting, operands)| {
        let each = |code| String::from_iter((0..VARIABLES).map(|it| at(it * SPACING, code)));
        let (read, body, show) = (each(","), spelt(&body), each(".>.[-]>.[-]<<"));
        let source = format!(">>,[-<<,>>{start}{read}[{counting}{body}]{show},]");
        let mut input = Vec::new();
        for operands in operands {
            input.extend([1, 0].into_iter().chain(operands));
        }
        Case { input, ..Case::plain(&source, Options::new(Dialect::Brainfuck)) }
    })
}

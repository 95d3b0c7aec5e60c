//! Solves a counted loop that does something more on the one iteration where a cell passes a value.
//!
//! ```text
//! while [0] { [0] = [0] - 1, [1] = [1] + 1, [2] = [2] + 1 - nonzero([1] + 1) }
//! →   [0] = 0, [1] = [0] + [1], [2] = [2] + (1 if -[1] - 1 < [0])
//! ```
//! That is how numbers of several cells are added, and how cells are compared.
//!
//! Sound because the watched value steps by a unit, and the loop makes less than a lap of the ring, so the value is
//! zero on at most one iteration. What that iteration does besides changes neither the counter nor the value, and
//! reads no cell that the others change, so it does not matter which iteration it is.

use std::collections::BTreeSet;

use crate::ir::{Assignment, Atom, Expr, Function};

pub fn closed_form(test: &Expr, body: &Assignment) -> Option<Assignment> {
    let atoms = body.iter().flat_map(|(_, value)| value.atoms());
    let flags: BTreeSet<&Atom> = atoms.filter(|atom| atom.tested().is_some()).collect();
    flags.into_iter().find_map(|flag| with_carry_at(flag, test, body))
}

fn with_carry_at(flag: &Atom, test: &Expr, body: &Assignment) -> Option<Assignment> {
    let (ring, watched) = (test.ring, flag.tested()?);
    let given = |value| {
        body.map(|_, x| x.replace(&|atom| (atom == flag).then(|| Expr::constant(ring, value))))
    };
    let usual = Some(given(1)).filter(Assignment::is_translation)?;
    let (cell, root) = watched.root()?;
    let carrying = given(0);
    let besides = body.map(|own, _| {
        let extra = carrying.change(ring, own).minus(&usual.change(ring, own));
        Expr::cell(ring, own).plus(&extra.with_cell(cell, root))
    });
    let is_independent = besides.preserves(test)
        && besides.preserves(watched)
        && besides.iter().all(|(own, _)| usual.preserves(&besides.change(ring, own)));
    if !is_independent {
        return None;
    }

    let iterations = test.steps_to_zero(usual.drift(test)?)?;
    let iterations_before = watched.steps_to_zero(usual.drift(watched)?)?;
    let until_carry = Expr::call(Function::Min, vec![iterations.clone(), iterations_before]);
    let carries = iterations.minus(&until_carry).nonzero();
    Some(body.map(|own, _| {
        let stepped = Expr::cell(ring, own).plus(&usual.change(ring, own).times(&iterations));
        stepped.plus(&besides.change(ring, own).times(&carries))
    }))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn an_addition_to_three_cells_is_solved() {
        let add = ",>,>>>,>>>,<<<<<<<[->+>+<[>-]>[->>+>+<[>-]>[->>+<]<<<]<<<]>.>>>.>>>.";
        let ir = ir_after("dead stores", "b", add);
        assert!(!ir.contains("while"), "{ir}");
    }
}

//! Runs straight-line code symbolically: neighbouring assignments become one, known values replace
//! cells, constant output becomes text, and blocks that cannot run go.
//!
//! ```text
//! [0] = 6; [1] = [1] + 8*[0]; [0] = 0; write [0] + 65   →   print "A"; [0] = 0, [1] = [1] + 48
//! ```
//! Sound because an assignment is only put off past statements that cannot see memory, or whose
//! operands are rewritten as if it had happened; [`Known`] vouches for the constants.

use super::select;
use crate::ir::{Assignment, Block, Expr, Kind, Known, Loop, Stmt};
use crate::machine::Machine;
use crate::source::Pos;
use crate::tuning::Threshold;

/// A larger assignment would run out of registers.
const MAX_CELLS: Threshold = Threshold::new(24, 0..=4);
/// A shallow fold runs again at each enclosing level, so what it lifts out of a block must be short.
const MAX_LIFTED: Threshold = Threshold::new(64, 0..=2);

pub fn run(machine: &Machine, stmts: Vec<Stmt>) -> Vec<Stmt> {
    fold(machine, Known::at_start(), stmts, true).0
}

/// Folds the statements given what is `known` before them, without looking inside their blocks.
pub fn shallow(machine: &Machine, known: Known, stmts: Vec<Stmt>) -> Vec<Stmt> {
    fold(machine, known, stmts, false).0
}

fn fold(machine: &Machine, known: Known, stmts: Vec<Stmt>, is_deep: bool) -> (Vec<Stmt>, Known) {
    let pending = Assignment::default();
    let mut folder =
        Folder { machine, is_deep, known, pending, pending_at: Pos(0), out: Vec::new() };
    stmts.into_iter().for_each(|stmt| folder.push(stmt));
    folder.flush();
    (folder.out, folder.known)
}

struct Folder<'a> {
    machine: &'a Machine,
    is_deep: bool,
    /// What holds after `out`, before `pending`.
    known: Known,
    pending: Assignment,
    pending_at: Pos,
    out: Vec<Stmt>,
}

impl Folder<'_> {
    fn push(&mut self, Stmt { kind, at }: Stmt) {
        match kind {
            Kind::Assign(assignment) => self.assign(&assignment, at),
            Kind::Write(value) => self.write(&value, at),
            Kind::Print(bytes) => self.print(bytes, at),
            Kind::Guard(_) => self.out.push(kind.at(at)),
            Kind::If(test, body) => self.branch(&test, body, at),
            Kind::Loop(repeat) => self.repeat(repeat, at),
            _ => {
                self.flush();
                self.emit(kind.at(at));
            }
        }
    }

    /// `value` after the pending assignment, in terms of the cells before it; `None` if too large.
    fn current(&self, value: &Expr) -> Option<Expr> {
        Some(self.known.simplify(&self.pending.apply(value)?))
    }

    fn assign(&mut self, assignment: &Assignment, at: Pos) {
        let values: Option<Vec<_>> =
            assignment.iter().map(|(_, value)| self.current(value)).collect();
        let values = values.filter(|values| self.pending.len() + values.len() <= MAX_CELLS.get());
        let values = values.unwrap_or_else(|| {
            self.flush();
            assignment.iter().map(|(_, value)| self.known.simplify(value)).collect()
        });
        if self.pending.is_empty() {
            self.pending_at = at;
        }
        self.pending.extend(assignment.iter().map(|(cell, _)| cell.clone()).zip(values));
    }

    fn write(&mut self, value: &Expr, at: Pos) {
        let Some(constant) = self.current(value).and_then(|value| value.as_constant()) else {
            self.flush();
            return self.out.push(Kind::Write(self.known.simplify(value).into()).at(at));
        };
        let mut bytes = Vec::new();
        self.machine.show(constant, &mut bytes);
        self.print(bytes, at);
    }

    fn print(&mut self, bytes: Vec<u8>, at: Pos) {
        match self.out.last_mut() {
            Some(Stmt { kind: Kind::Print(earlier), .. }) => earlier.extend(bytes),
            _ => self.out.push(Kind::Print(bytes).at(at)),
        }
    }

    fn branch(&mut self, test: &Expr, body: Block, at: Pos) {
        let may_lift = self.is_deep || body.stmts().len() <= MAX_LIFTED.get();
        match self.current(test).and_then(|test| test.as_constant()) {
            Some(0) => return,
            Some(_) if may_lift => {
                return body.into_stmts().into_iter().for_each(|stmt| self.push(stmt));
            }
            _ => self.flush(),
        }
        let test = self.known.simplify(test);
        if self.is_deep {
            let (body, taken) = fold(self.machine, self.known.clone(), body.into_stmts(), true);
            if let Some(assignment) = select::without_branch(&test, &body, &self.known, false) {
                return self.assign(&assignment, at);
            }
            self.known = self.known.after_if(&test, taken);
            self.out
                .extend((!body.is_empty()).then(|| Kind::when(self.machine, test, body).at(at)));
        } else if !body.stmts().is_empty() {
            self.emit(Kind::If(test.into(), body).at(at));
        }
    }

    fn repeat(&mut self, repeat: Loop, at: Pos) {
        if repeat.tests_first
            && self.current(&repeat.test(self.machine)).is_some_and(|x| x.is_zero())
        {
            return;
        }
        self.flush();
        if !self.is_deep {
            return self.emit(Kind::Loop(repeat).at(at));
        }
        self.known = self.known.at_head(&repeat.body);
        let (body, _) = fold(self.machine, self.known.clone(), repeat.body.into_stmts(), true);
        self.known.set(&repeat.cell, Some(self.machine.stop));
        self.out.push(Kind::Loop(Loop { body: Block::new(self.machine, body), ..repeat }).at(at));
    }

    fn flush(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        let is_there = |cell: &_, value: &Expr| {
            value.as_constant().is_some_and(|x| self.known.get(cell) == Some(x))
        };
        pending.retain(|cell, value| !is_there(cell, value));
        if !pending.is_empty() {
            self.emit(Kind::Assign(pending).at(self.pending_at));
        }
    }

    fn emit(&mut self, stmt: Stmt) {
        self.known.step(self.machine, &stmt);
        self.out.push(stmt);
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::{Stmt, walk};
    use crate::testing::{ir_after, program_after};

    #[test]
    fn certain_ifs_are_not_lifted_again_at_every_level() {
        let source = format!(",{}{}", "[-]+[>,.<".repeat(300), "[-]]".repeat(300));
        let mut longest = 0;
        walk(&program_after("loops", "b", &source).body, &mut |stmt, _| {
            longest = longest.max(stmt.block().map_or(0, |body| body.stmts().len()));
        });
        assert!((1..100).contains(&longest), "{longest} statements");
        let folded = program_after("fold", "b", &source).body;
        assert!(folded.iter().filter_map(Stmt::block).next().is_none());
    }

    #[test]
    fn constant_output_becomes_one_string() {
        assert_eq!(ir_after("fold", "b", "++++++++[>++++++++<-]>+.+."), "print \"AB\"; [1] = 66");
    }

    #[test]
    fn a_cell_that_a_loop_restores_stays_known_inside_it() {
        let expected = "read [0]; while [0] {; [2] = [0] + [2]; read [0]; }";
        assert_eq!(ir_after("fold", "b", ",[[>+>+<<-]>[<+>-]<,]"), expected);
    }
}

//! Applies the rules for single blocks from the inside out, folding each body first, so that
//! solving an inner loop lets its outer loop be solved in the same pass.
//!
//! The rules, and why each is sound, are in `once`, `solve` and `select`.

use super::{fold, once, select, solve};
use crate::ir::{Kind, Known, Stmt};
use crate::machine::Machine;

pub fn run(machine: &Machine, stmts: Vec<Stmt>) -> Vec<Stmt> {
    Simplifier { machine, makes_selects: false }.block(stmts)
}

pub fn run_with_selects(machine: &Machine, stmts: Vec<Stmt>) -> Vec<Stmt> {
    Simplifier { machine, makes_selects: true }.block(stmts)
}

struct Simplifier<'a> {
    machine: &'a Machine,
    makes_selects: bool,
}

impl Simplifier<'_> {
    fn block(&self, stmts: Vec<Stmt>) -> Vec<Stmt> {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            self.simplify(
                stmt.map_block(self.machine, |body| self.fold(self.block(body))),
                &mut out,
            );
        }
        out
    }

    fn fold(&self, stmts: Vec<Stmt>) -> Vec<Stmt> {
        fold::shallow(self.machine, Known::default(), stmts)
    }

    fn simplify(&self, Stmt { kind, at }: Stmt, out: &mut Vec<Stmt>) {
        let machine = self.machine;
        let kind = match kind {
            Kind::Loop(repeat) if once::ends_at_once(machine, &repeat) => {
                once::as_if(machine, repeat)
            }
            Kind::Loop(repeat) => solve::solve(machine, &repeat, at).unwrap_or(Kind::Loop(repeat)),
            other => other,
        };
        let branchless = match &kind {
            Kind::If(test, body) => {
                select::without_branch(test, body.stmts(), &Known::default(), self.makes_selects)
            }
            _ => None,
        };
        out.push(branchless.map_or(kind, Kind::Assign).at(at));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn four_nested_loops_go_in_one_pass() {
        let ir = ir_after("loops", "b", ",[->+++[->+++++[->++[->+<]<]<]<]");
        assert!(!ir.contains("while") && ir.contains("30*[0]"), "{ir}");
    }
}

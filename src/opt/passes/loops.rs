//! Applies the rules for single blocks from the inside out, folding each body first, so that
//! solving an inner loop lets its outer loop be solved in the same pass.
//!
//! The rules, and why each is sound, are in `once`, `solve` and `select`.

use rustc_hash::FxHashMap;

use crate::ir::{Kind, Known, Stmt};
use crate::machine::Machine;
use crate::opt::passes::fold;
use crate::opt::rewrite::{Results, Rewrite};
use crate::opt::rules::{once, select, solve};
use crate::opt::switches::is_on;

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    Simplifier::new(machine, false).stmts(stmts)
}

pub fn run_with_selects(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    Simplifier::new(machine, true).stmts(stmts)
}

struct Simplifier<'a> {
    machine: &'a Machine,
    makes_selects: bool,
    blocks: Results,
    simplified: FxHashMap<Kind, Kind>,
}

impl Rewrite for Simplifier<'_> {
    fn results(&mut self) -> &mut Results {
        &mut self.blocks
    }

    fn stmts(&mut self, stmts: &[Stmt]) -> Vec<Stmt> {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            if !stmt.has_blocks() {
                out.push(stmt.clone());
            } else if let Some(kind) = self.simplified.get(&stmt.kind) {
                out.push(kind.clone().at(stmt.at));
            } else {
                let inside =
                    stmt.map_blocks(
                        |body| if body.is_final() { body.clone() } else { self.block(body) },
                    );
                let kind = self.simplify(inside);
                self.simplified.insert(stmt.kind.clone(), kind.clone());
                out.push(kind.at(stmt.at));
            }
        }
        fold::shallow(self.machine, &out)
    }
}

impl<'a> Simplifier<'a> {
    fn new(machine: &'a Machine, makes_selects: bool) -> Self {
        Self {
            machine,
            makes_selects,
            blocks: Results::default(),
            simplified: FxHashMap::default(),
        }
    }

    fn simplify(&self, Stmt { kind, at }: Stmt) -> Kind {
        let machine = self.machine;
        let kind = match kind {
            Kind::Loop(repeat) if once::ends_at_once(&repeat) && is_on("once") => {
                once::as_if(machine, repeat)
            }
            Kind::Loop(repeat) if is_on("solve") => {
                solve::solve(machine, &repeat, at).unwrap_or(Kind::Loop(repeat))
            }
            other => other,
        };
        select::without_branch(&kind, &Known::default(), self.makes_selects)
            .map_or(kind, Kind::Assign)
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

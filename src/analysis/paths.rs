//! Lists the ways through a small loop body that bring the pointer back, each as the conditions
//! under which it is taken and its effect. Inner loops are followed for at most one iteration.

use crate::budget::Budget;
use crate::ir::{Assignment, Atom, Block, Clearance, Expr, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::tuning::Threshold;

/// These bound the search, which is exponential.
const MAX_OPEN_PATHS: Threshold = Threshold::new(32, 1..=3);
const MAX_CONDITIONS: Threshold = Threshold::new(12, 0..=3);

/// Everything is in terms of the cells, and the pointer, at the start of the body.
#[derive(Clone, Default)]
pub struct Path {
    pub conditions: Vec<Condition>,
    pub effect: Assignment,
    shift: Offset,
    /// The room that its guards need.
    needs: Clearance,
}

#[derive(Clone, PartialEq)]
pub struct Condition {
    pub value: Expr,
    pub is_zero: bool,
}

impl Condition {
    /// 1 if it holds, else 0.
    pub fn flag(&self) -> Expr {
        if self.is_zero { self.value.zero() } else { self.value.nonzero() }
    }
}

/// The list may be incomplete, but each path in it is exact.
pub fn balanced_paths(machine: &Machine, budget: &Budget, body: &[Stmt]) -> Vec<Path> {
    let mut paths = follow(machine, budget, vec![Path::default()], body);
    paths.retain(|path| path.shift.is_here());
    for path in paths.iter_mut().filter(|path| path.needs != Clearance::NONE) {
        path.conditions.push(Condition { value: path.needs.test(machine.ring), is_zero: false });
    }
    paths
}

fn follow(machine: &Machine, budget: &Budget, mut paths: Vec<Path>, stmts: &[Stmt]) -> Vec<Path> {
    for stmt in stmts {
        let onward = paths.into_iter().flat_map(|path| path.through(machine, budget, stmt));
        paths = onward.take(MAX_OPEN_PATHS.get()).collect();
    }
    paths
}

impl Path {
    fn through(mut self, machine: &Machine, budget: &Budget, stmt: &Stmt) -> Vec<Path> {
        if budget.spend(stmt.own_size() + self.effect.len() + self.conditions.len()).is_none() {
            return Vec::new();
        }
        if let Some((gaps, rest)) = stmt.given_room() {
            self.needs.merge(gaps.shifted(&self.shift));
            return follow(machine, budget, vec![self], rest);
        }
        match &stmt.kind {
            Kind::Assign(assignment) => {
                let Some(effect) = self.effect.then(&assignment.shifted(&self.shift, 0)) else {
                    return Vec::new();
                };
                Path { effect, ..self }.without_flags()
            }
            Kind::Move(by) => {
                self.shift = &self.shift + by;
                Vec::from_iter(machine.is_near(self.shift.on(0)).then_some(self))
            }
            Kind::If(test, body) => {
                let taken = self.entering(machine, budget, test, false, body);
                self.testing(test, true).into_iter().chain(taken).collect()
            }
            Kind::Switch(switch) => {
                let Some((test, then, otherwise)) = switch.as_either() else { return Vec::new() };
                let way = |is_zero, body| self.entering(machine, budget, &test, is_zero, body);
                [way(false, then), way(true, otherwise)].concat()
            }
            Kind::Loop(repeat @ Loop { tests_first: true, body, .. }) => {
                let test = repeat.test(machine);
                let once = self.entering(machine, budget, &test, false, body);
                [self].iter().chain(&once).filter_map(|path| path.testing(&test, true)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Returns the paths through `body`, which is entered if `test` has that outcome.
    fn entering(
        &self,
        machine: &Machine,
        budget: &Budget,
        test: &Expr,
        is_zero: bool,
        body: &Block,
    ) -> Vec<Path> {
        follow(machine, budget, Vec::from_iter(self.testing(test, is_zero)), body.stmts())
    }

    /// The path on which `test`, made at this point, has that outcome.
    fn testing(&self, test: &Expr, is_zero: bool) -> Option<Path> {
        self.clone().assuming(self.effect.apply(&test.shifted(&self.shift, 0))?, is_zero)
    }

    /// Splits the path on each flag in its effect, as on a branch.
    fn without_flags(self) -> Vec<Path> {
        let flag = self.effect.iter().find_map(|(_, value)| innermost_flag(value));
        let Some((flag, tested)) = flag.and_then(|flag| Some((flag, flag.tested()?))) else {
            return vec![self];
        };
        let outcome = |is_zero: bool| {
            let mut path = self.clone().assuming(tested.clone(), is_zero)?;
            let value = Expr::constant(tested.ring, u64::from(!is_zero));
            path.effect =
                path.effect.map(|_, x| x.replace(&|atom| (atom == flag).then(|| value.clone())));
            Some(path)
        };
        [false, true].into_iter().filter_map(outcome).flat_map(Path::without_flags).collect()
    }

    /// Adds a condition; `None` if it contradicts the others, or is one too many.
    fn assuming(mut self, value: Expr, is_zero: bool) -> Option<Path> {
        let flag = self.pinned().apply(&value)?.nonzero();
        let earlier =
            self.conditions.iter().find(|earlier| earlier.value.nonzero() == value.nonzero());
        let settled =
            flag.as_constant().map(|flag| flag == 0).or(earlier.map(|earlier| earlier.is_zero));
        if let Some(was_zero) = settled {
            return (was_zero == is_zero).then_some(self);
        }
        self.conditions.push(Condition { value, is_zero });
        (self.conditions.len() <= MAX_CONDITIONS.get()).then_some(self)
    }

    /// The cells whose values the conditions fix.
    pub fn pinned(&self) -> Assignment {
        let zeros = self.conditions.iter().filter(|condition| condition.is_zero);
        let pin = |zero: &Condition| {
            let (cell, value) = zero.value.root()?;
            Some((cell.clone(), Expr::constant(zero.value.ring, value)))
        };
        zeros.filter_map(pin).collect()
    }
}

fn innermost_flag(value: &Expr) -> Option<&Atom> {
    value.atoms().find_map(|atom| Some(innermost_flag(atom.tested()?).unwrap_or(atom)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::program_after;

    #[test]
    fn a_branch_made_of_moves_gives_two_paths() {
        let program = program_after("loops", "b", ",>,>,>,<<<[->>+<[>-]>[->>+<]<<<]");
        let body = program.body.last().unwrap().blocks().next().unwrap().stmts();
        let paths = balanced_paths(&program.machine, &Budget::unlimited(), body);
        let effects: Vec<_> = paths.iter().map(|path| path.effect.to_string()).collect();
        assert_eq!(effects, ["[0] = [0] - 1, [4] = [4] + 1", "[0] = [0] - 1"]);
    }
}

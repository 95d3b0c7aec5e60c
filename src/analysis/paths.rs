//! Follows the paths through a small stretch of code, each with the conditions under which it is taken and its effect.
//!
//! A flag or a minimum divides a path as a branch does, so the effect of a path has neither. That is what lets a loop be
//! solved whether its comparisons are still branches or have been solved themselves.

use super::conditions::{Condition, Conditions};
use crate::budget::Budget;
use crate::ir::{Assignment, Atom, Block, Clearance, Expr, Function, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::tuning::Threshold;

/// These bound the search, which is exponential.
pub const MAX_PATHS: Threshold = Threshold::new(32, 1..=5);
const MAX_CONDITIONS: Threshold = Threshold::new(24, 1..=4);

/// Everything is in terms of the cells, and the pointer, at the start of the path.
#[derive(Clone, Default)]
pub struct Path {
    pub conditions: Conditions,
    /// The conditions that are only about scratch, and so nearly always hold.
    pub expected: Vec<Condition>,
    pub effect: Assignment,
    /// The room that its guards need.
    pub needs: Clearance,
    shift: Offset,
}

impl Path {
    /// What a value at the end of the path is in terms of its start.
    pub fn value(&self, value: &Expr) -> Option<Expr> {
        Some(self.conditions.simplify(&self.effect.apply(value)?))
    }

    /// The path on which a condition holds at its end. Returns `None` if there is none, or it is too complex.
    pub fn given(mut self, condition: &Condition) -> Option<Path> {
        let condition = condition.map(|value| self.effect.apply(value))?;
        self.conditions = self.conditions.with(&condition)?;
        Some(self)
    }

    /// Goes on through an assignment. The paths that this returns cover every case.
    pub fn through(self, budget: &Budget, assignment: &Assignment) -> Option<Vec<Path>> {
        let values = Vec::from_iter(assignment.iter().map(|(_, value)| value.clone()));
        let mut cases = Vec::new();
        self.divide(budget, values, &mut cases)?;
        let mut paths = Vec::new();
        for (mut path, values) in cases {
            let mut effect = path.effect.clone();
            for ((cell, _), value) in assignment.iter().zip(values) {
                let (old, new) = (Expr::cell(value.ring, cell), path.value(&value)?);
                // An addition stays one even where the old value is known, so that it can merge with others.
                let added = new.minus(&path.conditions.simplify(&old)).as_constant();
                effect.set(cell.clone(), added.map_or(new, |added| old.plus_constant(added)));
            }
            path.effect = effect;
            paths.push(path);
        }
        Some(paths)
    }

    /// Returns paths that cover every case, each with a form of the value that has no flag or minimum.
    pub fn cases_of(self, budget: &Budget, value: &Expr) -> Option<Vec<(Path, Expr)>> {
        let mut cases = Vec::new();
        self.divide(budget, vec![value.clone()], &mut cases)?;
        Some(cases.into_iter().map(|(path, mut values)| (path, values.remove(0))).collect())
    }

    fn divide(
        mut self,
        budget: &Budget,
        values: Vec<Expr>,
        cases: &mut Vec<(Path, Vec<Expr>)>,
    ) -> Option<()> {
        let weight: usize = values.iter().map(Expr::weight).sum();
        budget.spend(1 + weight + self.conditions.len() + self.effect.len())?;
        let Some(choice) = values.iter().find_map(innermost_choice) else {
            let is_small = self.conditions.len() <= MAX_CONDITIONS.get();
            cases.push((self, values));
            return (is_small && cases.len() <= MAX_PATHS.get()).then_some(());
        };
        let chosen = |outcome: &Expr| {
            Vec::from_iter(values.iter().map(|value| with_outcome(value, choice, outcome)))
        };
        let ring = values[0].ring;
        let (one, zero) = (Expr::constant(ring, 1), Expr::constant(ring, 0));
        let (condition, outcomes) = match choice {
            Atom::Room(gap) => {
                self.needs.include(*gap);
                return self.divide(budget, chosen(&one), cases);
            }
            Atom::Call(call) => match (&call.function, call.arguments.as_slice()) {
                (Function::Less, [a, b]) => (Condition::Less(a.clone(), b.clone()), [one, zero]),
                (Function::Min, [a, b]) => {
                    if self.outcomes(&Condition::Less(a.clone(), b.clone()))?[0].is_none() {
                        return self.divide(budget, chosen(b), cases);
                    }
                    (Condition::Less(b.clone(), a.clone()), [b.clone(), a.clone()])
                }
                // This is `nonzero` or `any`.
                (_, arguments) => {
                    let rest = Expr::any(ring, arguments[1..].to_vec());
                    (Condition::NonZero(arguments[0].clone()), [one, rest])
                }
            },
            _ => (Condition::NonZero(Expr::atom(ring, choice.clone())), [one, zero]),
        };
        match self.outcomes(&condition)? {
            [Some(if_true), Some(if_false)] => {
                let holding = Path { conditions: if_true, ..self.clone() };
                holding.divide(budget, chosen(&outcomes[0]), cases)?;
                Path { conditions: if_false, ..self }.divide(budget, chosen(&outcomes[1]), cases)
            }
            [if_true, _] => {
                self.divide(budget, chosen(&outcomes[usize::from(if_true.is_none())]), cases)
            }
        }
    }

    /// The conditions of the path if this one holds at its end, and if it does not, where those can be.
    fn outcomes(&self, condition: &Condition) -> Option<[Option<Conditions>; 2]> {
        let condition = condition.map(|value| self.effect.apply(value))?;
        Some([&condition, &condition.negated()].map(|it| self.conditions.clone().with(it)))
    }
}

/// Returns a flag or a minimum whose own arguments have none. Of `any`, only the first argument counts.
fn innermost_choice(value: &Expr) -> Option<&Atom> {
    value.atoms().find_map(|atom| {
        let Atom::Call(call) = atom else { return atom.is_flag().then_some(atom) };
        let arguments = match call.function {
            Function::Lookup(_) => return None,
            Function::Any => &call.arguments[..1],
            _ => &call.arguments,
        };
        let is_choice = atom.is_flag() || call.function == Function::Min;
        arguments.iter().find_map(innermost_choice).or(is_choice.then_some(atom))
    })
}

/// The index of a table stays as it is, since it must be within the table on every path.
fn with_outcome(value: &Expr, choice: &Atom, outcome: &Expr) -> Expr {
    value.replace(&|atom| match atom {
        _ if atom == choice => Some(outcome.clone()),
        Atom::Call(call) if matches!(call.function, Function::Lookup(_)) => {
            Some(Expr::atom(value.ring, atom.clone()))
        }
        _ => None,
    })
}

/// Returns paths through a loop's body that bring the pointer back. The list may be incomplete, but each path in it is
/// exact. Inner loops are followed for at most one iteration, and fallbacks not at all.
pub fn paths_through(machine: &Machine, budget: &Budget, repeat: &Loop) -> Vec<Path> {
    let mut start = Path::default().given(&Condition::NonZero(repeat.test(machine)));
    for (cell, value) in scratch_of(repeat) {
        let is_clean = Condition::Zero(Expr::cell(machine.ring, cell).differing_from(value));
        start = start.and_then(|path| path.given(&is_clean));
        start.iter_mut().for_each(|path| path.expected.push(is_clean.clone()));
    }
    let mut paths = Follower { machine, budget }.stmts(Vec::from_iter(start), repeat.body.stmts());
    paths.retain(|path| path.shift.is_here());
    paths
}

/// The cells that every iteration leaves with the same value.
pub fn scratch_of(repeat: &Loop) -> impl Iterator<Item = (&Offset, u64)> {
    repeat.body.leaves().constants().filter(|(cell, _)| **cell != repeat.cell)
}

struct Follower<'a> {
    machine: &'a Machine,
    budget: &'a Budget,
}

impl Follower<'_> {
    fn stmts(&self, mut paths: Vec<Path>, stmts: &[Stmt]) -> Vec<Path> {
        for stmt in stmts {
            let onward = paths.into_iter().flat_map(|path| self.statement(path, stmt));
            paths = onward.flatten().take(MAX_PATHS.get()).collect();
        }
        paths
    }

    fn statement(&self, mut path: Path, stmt: &Stmt) -> Option<Vec<Path>> {
        self.budget.spend(1)?;
        match &stmt.kind {
            Kind::Assign(assignment) => {
                let assignment = assignment.shifted(&path.shift, 0);
                path.through(self.budget, &assignment)
            }
            Kind::Move(by) => {
                path.shift = &path.shift + by;
                self.machine.is_near(path.shift.on(0)).then(|| vec![path])
            }
            Kind::Guard(guard) => {
                path.needs.merge(guard.needs().shifted(&path.shift));
                Some(vec![path])
            }
            Kind::Check(check) => {
                let count = Expr::constant(self.machine.ring, check.count);
                let may_pass = check.count <= self.machine.ring.max();
                may_pass.then(|| self.testing(&path, &check.headroom.less_than(&count), false))
            }
            Kind::If(test, body) => Some(self.branch(&path, stmt, test, [Some(body), None])),
            Kind::Switch(switch) => {
                let (test, then, otherwise) = switch.as_either()?;
                Some(self.branch(&path, stmt, &test, [Some(then), Some(otherwise)]))
            }
            Kind::Loop(repeat) => {
                let test = repeat.test(self.machine);
                let mut paths = match repeat.tests_first {
                    true => self.testing(&path, &test, false),
                    false => Vec::new(),
                };
                let entering =
                    if repeat.tests_first { self.testing(&path, &test, true) } else { vec![path] };
                for once in self.stmts(entering, repeat.body.stmts()) {
                    paths.extend(self.testing(&once, &test, false));
                }
                Some(paths)
            }
            _ => None,
        }
    }

    /// The first block runs if the test is not zero, and the second if it is.
    fn branch(
        &self,
        path: &Path,
        stmt: &Stmt,
        test: &Expr,
        blocks: [Option<&Block>; 2],
    ) -> Vec<Path> {
        let mut paths = Vec::new();
        for (block, is_nonzero) in blocks.into_iter().zip([true, false]) {
            if block.is_some_and(Block::is_fallback) {
                continue;
            }
            let mut entering = self.testing(path, test, is_nonzero);
            if stmt.is_speculation() {
                let old = path.conditions.list();
                for path in &mut entering {
                    let new = path.conditions.list().into_iter().filter(|it| !old.contains(it));
                    path.expected.extend(new.filter(|it| matches!(it, Condition::Zero(_))));
                }
            }
            paths.extend(self.stmts(entering, block.map_or(&[], Block::stmts)));
        }
        paths
    }

    /// The paths on which a test, made at the end of this one, has that outcome.
    fn testing(&self, path: &Path, test: &Expr, is_nonzero: bool) -> Vec<Path> {
        let flag = test.shifted(&path.shift, 0).nonzero();
        let mut cases = path.clone().cases_of(self.budget, &flag).unwrap_or_default();
        cases.retain(|(_, flag)| flag.as_constant() == Some(is_nonzero.into()));
        cases.into_iter().map(|(path, _)| path).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::program_after;

    #[test]
    fn a_branch_made_of_moves_gives_two_paths() {
        let program = program_after("loops", "b", ",>,>,>,<<<[->>+<[>-]>[->>+<]<<<]");
        let Kind::Loop(repeat) = &program.body.last().unwrap().kind else { panic!("{program}") };
        let paths = paths_through(&program.machine, &Budget::unlimited(), repeat);
        let effects: Vec<_> = paths.iter().map(|path| path.effect.to_string()).collect();
        assert_eq!(effects, ["[0] = [0] - 1, [4] = [4] + 1", "[0] = [0] - 1"]);
    }
}

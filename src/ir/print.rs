//! The IR as text, for `--emit ir`. `[2]` is the cell two ahead; `[(2,-3)]` is also three back on
//! the next axis; `v1` is a local.

use std::fmt::{self, Display, Formatter};

use super::{Assignment, Atom, Expr, Function, Gap, Guard, Kind, Offset, Program, Stmt};
use crate::machine::{Machine, Ring};
use crate::point::compact_point_text;

/// Deeper nesting is not indented further, or the text would grow with the square of the depth.
const MAX_INDENT: usize = 40;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        block(f, &self.machine, &self.body, 0)
    }
}

fn block(f: &mut Formatter<'_>, machine: &Machine, stmts: &[Stmt], depth: usize) -> fmt::Result {
    let indent = "  ".repeat(depth.min(MAX_INDENT));
    for stmt in stmts {
        writeln!(f, "{indent}{}", heading(machine, &stmt.kind))?;
        if let Kind::Switch(switch) = &stmt.kind {
            if let Some(quick) = switch.quick_way() {
                block(f, machine, quick.stmts(), depth + 1)?;
                writeln!(f, "{indent}fallback:")?;
            } else {
                for (value, body) in &switch.cases {
                    writeln!(f, "{indent}case {value}:")?;
                    block(f, machine, body.stmts(), depth + 1)?;
                }
                writeln!(f, "{indent}otherwise:")?;
            }
        }
        if let Some(body) = stmt.blocks().last().or(stmt.away()) {
            block(f, machine, body.stmts(), depth + 1)?;
            writeln!(f, "{indent}}}")?;
        }
    }
    Ok(())
}

fn heading(machine: &Machine, kind: &Kind) -> String {
    match kind {
        Kind::Assign(assignment) => assignment.to_string(),
        Kind::Move(by) => format!("move {by}"),
        Kind::IndexedMove(by, times) => format!("move {by} times {times}"),
        Kind::Round(by) => format!("round {by}"),
        Kind::Check(check) => format!("check {} >= {}", check.headroom, check.count),
        Kind::Turn(by) => format!("turn {by}"),
        Kind::Enter => "enter".into(),
        Kind::Excursion(_) => "excursion {".into(),
        Kind::Visit(visit) => format!("visit {} {{", name_of(&visit.holder)),
        Kind::Leave => "leave".into(),
        Kind::Read(cell) => format!("read {}", name_of(cell)),
        Kind::Write(value) => format!("write {value}"),
        Kind::Print(bytes) => format!("print \"{}\"", bytes.escape_ascii()),
        Kind::Guard(guard) => guard.to_string(),
        Kind::Inspect(what, cell) => format!("inspect {what:?} [{cell}]").to_lowercase(),
        Kind::If(test, _) => format!("if {test} {{"),
        Kind::Switch(switch) if switch.quick_way().is_some() => match switch.value.with_room() {
            Some(_) => format!("assume {} {{", switch.value.zero()),
            None => format!("assume {} == 0 {{", switch.value),
        },
        Kind::Switch(switch) => format!("switch {} {{", switch.value),
        Kind::Loop(repeat) if repeat.tests_first => format!("while {} {{", repeat.test(machine)),
        Kind::Loop(repeat) => format!("do while {} {{", repeat.test(machine)),
    }
}

fn name_of(cell: &Offset) -> String {
    match cell.as_local() {
        Some(number) => format!("v{number}"),
        None => format!("[{cell}]"),
    }
}

fn list<T: ToString>(items: impl Iterator<Item = T>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Assignment {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.is_empty() {
            true => f.write_str("nothing"),
            false => {
                f.write_str(&list(self.iter().map(|(cell, x)| format!("{} = {x}", name_of(cell)))))
            }
        }
    }
}

impl Display for Offset {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.parts().all(|(axis, _)| axis == 0) {
            true => write!(f, "{}", self.on(0)),
            false => f.write_str(&compact_point_text(&self.point())),
        }
    }
}

impl Display for Guard {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let gaps = list(self.steps.iter().map(|step| step.gap));
        match self.renumbering {
            0 => write!(f, "guard {gaps}"),
            by if gaps.is_empty() => write!(f, "renumber {by}"),
            by => write!(f, "guard {gaps}; renumber {by}"),
        }
    }
}

impl Display for Gap {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", format!("{:?}", self.wall).to_lowercase(), self.cells)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let constant =
            (self.constant != 0 || self.terms.is_empty()).then_some((self.constant, &[][..]));
        let terms = self.terms.iter().map(|term| (term.coefficient, &term.factors[..]));
        for (i, (coefficient, factors)) in terms.chain(constant).enumerate() {
            let coefficient = match self.ring {
                Ring::SEVEN if self.terms.is_empty() => coefficient as i64,
                ring => ring.signed(coefficient),
            };
            f.write_str(match (i, coefficient < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let size = coefficient.unsigned_abs();
            let size = (size != 1 || factors.is_empty()).then(|| size.to_string());
            let product: Vec<_> =
                size.into_iter().chain(factors.iter().map(Atom::to_string)).collect();
            f.write_str(&product.join("*"))?;
        }
        Ok(())
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Atom::Cell(cell) => f.write_str(&name_of(cell)),
            Atom::Room(gap) => write!(f, "room({gap})"),
            Atom::NearStart => f.write_str("near_start"),
            Atom::Call(call) => {
                let name = match &call.function {
                    Function::Lookup(table) => format!("{{{}}}", list(table.iter())),
                    function => format!("{function:?}").to_lowercase(),
                };
                write!(f, "{name}({})", list(call.arguments.iter()))
            }
        }
    }
}

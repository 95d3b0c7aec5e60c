//! A *visit* runs a block in the tape that a cell holds, and comes back.
//!
//! The block names cells from that tape's own pointer, which it may move. It shares only locals with the code around it,
//! and never leaves its tape. So all that the code around it sees is some locals, and the change in the holder's count.

use super::{Assignment, Block, Expr, Kind, Offset, Stmt};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Visit {
    pub holder: Offset,
    pub body: Block,
}

impl Visit {
    /// A program that has visits moves along at most this many axes.
    pub const MAX_AXES: usize = 7;

    pub fn new(holder: Offset, body: Vec<Stmt>) -> Self {
        Self { holder, body: Block::new(body) }
    }

    pub fn each_read(&self, mut visit: impl FnMut(&Offset)) {
        visit(&self.holder);
        self.body.effects().locals_read.each(visit);
    }

    pub fn each_write(&self, mut visit: impl FnMut(&Offset)) {
        let effects = self.body.effects();
        if effects.stores {
            visit(&self.holder);
        }
        // A later pass may give a loop or a branch a temporary.
        if effects.height > 0 {
            visit(&Offset::temporary());
        }
        effects.locals_written.each(visit);
    }

    /// If it only copies cells to locals, from any depth, returns those locals.
    pub fn as_loads(&self) -> Option<Vec<Offset>> {
        let is_cell = |value: &Expr| match value.root() {
            Some((cell, 0)) => !cell.is_local(),
            _ => false,
        };
        let is_load = |assignment: &Assignment| {
            assignment.iter().all(|(target, value)| target.is_local() && is_cell(value))
        };
        let mut locals = Vec::new();
        for stmt in self.body.stmts() {
            match &stmt.kind {
                Kind::Assign(loads) if is_load(loads) => {
                    locals.extend(loads.iter().map(|(local, _)| local.clone()))
                }
                Kind::Visit(inner) => locals.extend(inner.as_loads()?),
                _ => return None,
            }
        }
        Some(locals)
    }

    /// If it only moves the pointer of one tape, at any depth, returns a visit that makes that move so many times.
    pub fn repeated(&self, times: &Expr) -> Option<Visit> {
        let [stmt] = self.body.stmts() else { return None };
        let kind = match &stmt.kind {
            Kind::Move(by) => Kind::IndexedMove(by.clone(), times.clone().into()),
            Kind::Visit(inner) => Kind::Visit(inner.repeated(times)?),
            _ => return None,
        };
        Some(Visit::new(self.holder.clone(), vec![kind.at(stmt.at)]))
    }
}

//! Makes a switch of ifs that are nested on one counter, each with its case after the next.
//!
//! ```text
//! [1] = 1; if [0] { [0] = [0] - 1; if [0] { … }; if [1] { [1] = 0; b } }; if [1] { [1] = 0; a }
//! →   [1] = 1; switch [0] { case 0: [1] = 0; a  case 1: [0] = 0, [1] = 0; b  otherwise: … }
//! ```
//! Sound because only constants are added to the counter between two tests, so its first value says which test is the
//! first to fail. Each arm has exactly the statements that run then, and is folded with that value.

use super::dispatch::MIN_CASES;
use super::fold;
use crate::ir::{Block, Expr, Kind, Known, Offset, Stmt, Switch};
use crate::opt::context::Context;
use crate::opt::rewrite::Rewriter;
use crate::tuning::Threshold;

const MAX_LEVELS: Threshold = Threshold::new(256, 3..=5);
/// The arms may be this many times as large as the ifs. They are larger only if the flag is not known throughout.
const MAX_GROWTH: Threshold = Threshold::new(2, 2..=9);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    Rewriter::new(cx, &rewrite).stmts(stmts)
}

fn rewrite(rewriter: &Rewriter, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let (mut out, mut next) = (Vec::with_capacity(stmts.len()), 0);
    while let Some(stmt) = stmts.get(next) {
        let Some(cascade) = Cascade::starting_at(stmt) else {
            let is_frozen = stmt.blocks().any(Block::is_frozen);
            out.push(if is_frozen { stmt.clone() } else { rewriter.inside(stmt)? });
            next += 1;
            continue;
        };
        // The flag is set just before, and the first case comes just after.
        let known = Known::left_by(&stmts[next.saturating_sub(2)..next]);
        let flag = stmts.get(next + 1).and_then(flag_of);
        let length = 1 + usize::from(flag.is_some_and(|(cell, _)| known.get(cell).is_some()));
        let whole = &stmts[next..next + length];
        match cascade.as_switch(rewriter.cx, &known, whole) {
            Some(switch) => out.push(rewriter.inside(&switch.at(stmt.at))?),
            None => out.extend_from_slice(whole),
        }
        next += length;
    }
    Some(out)
}

struct Cascade<'a> {
    counter: &'a Offset,
    levels: Vec<Level<'a>>,
}

/// One of the ifs. The last has its whole body in `before`.
struct Level<'a> {
    /// Its test fails if the counter began with this value.
    stop: u64,
    /// What its body has before the next if, and after it.
    before: &'a [Stmt],
    after: &'a [Stmt],
}

impl<'a> Cascade<'a> {
    fn starting_at(stmt: &'a Stmt) -> Option<Self> {
        let Kind::If(test, body) = &stmt.kind else { return None };
        let (ring, (counter, stop)) = (test.ring, test.root()?);
        let mut levels = vec![Level { stop, before: body.stmts(), after: &[] }];
        let mut added = 0;
        while levels.len() < MAX_LEVELS.get() {
            let [first, second, after @ ..] = levels.last()?.before else { break };
            let (Kind::Assign(assignment), Kind::If(test, body)) = (&first.kind, &second.kind)
            else {
                break;
            };
            let Some(step) = assignment.change(ring, counter).as_constant() else { break };
            let Some((_, root)) = test.root().filter(|root| root.0 == counter) else { break };
            added = ring.add(added, step);
            let stop = ring.add(root, ring.neg(added));
            if levels.iter().any(|level| level.stop == stop) {
                break;
            }
            let outer = levels.last_mut()?;
            (outer.before, outer.after) = (std::slice::from_ref(first), after);
            levels.push(Level { stop, before: body.stmts(), after: &[] });
        }
        let cases = levels.iter().filter(|level| !level.after.is_empty()).count();
        (cases >= MIN_CASES.get()).then_some(Self { counter, levels })
    }

    /// `whole` is the first if, and any statement that is to join each arm.
    fn as_switch(&self, cx: &Context, known: &Known, whole: &[Stmt]) -> Option<Kind> {
        // An arm runs what comes before the next if at each level that it passes, and then what comes after it.
        let (mut way_in, mut way_out) = (Vec::new(), whole[1..].to_vec());
        let mut cases = Vec::new();
        for level in &self.levels {
            let mut known = known.clone();
            known.set(self.counter, Some(level.stop));
            cases.push((level.stop, arm(cx, known, &way_in, &way_out)?));
            way_in = fold::shallow(cx, &[&way_in, level.before].concat())?;
            way_out.splice(..0, level.after.iter().cloned());
        }
        let otherwise = arm(cx, known.clone(), &way_in, &way_out)?;
        let value = Expr::cell(cx.machine.ring, self.counter);
        let switch = Kind::Switch(Switch { value, cases, otherwise }.into()).at(whole[0].at);
        let size: usize = whole.iter().map(Stmt::size).sum();
        (switch.size() <= MAX_GROWTH.get() * size).then_some(switch.kind)
    }
}

/// The first case on the way out lowers the flag. The others have the same test, so they are dropped without a fold.
fn arm(cx: &Context, known: Known, way_in: &[Stmt], way_out: &[Stmt]) -> Option<Block> {
    let (first, mut rest) = way_out.split_at(way_out.len().min(1));
    let (mut stmts, known) = fold::given(cx, known, &[way_in, first].concat())?;
    if let Some((flag, lowered)) = rest.first().and_then(flag_of)
        && known.get(flag) == Some(lowered)
    {
        rest = &rest[rest.iter().take_while(|it| flag_of(it) == Some((flag, lowered))).count()..];
    }
    stmts.extend(fold::given(cx, known, rest)?.0);
    Some(Block::new(stmts))
}

/// The cell that an if or a loop tests, and the value on which it is skipped.
fn flag_of(stmt: &Stmt) -> Option<(&Offset, u64)> {
    match &stmt.kind {
        Kind::If(test, _) => test.root(),
        Kind::Loop(repeat) if repeat.tests_first => Some((&repeat.cell, repeat.exit_value)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn nested_tests_with_a_flag_become_a_switch() {
        let source = format!(",>+<{}[-]>-<{}", "[-".repeat(7), "]>[[-]>.+<]<".repeat(7));
        let ir = ir_after("cascades", "b", &source);
        assert!(ir.contains("switch [0] {") && ir.contains("case 4:"), "{ir}");
        assert!(!ir.contains("if [0]"), "{ir}");
    }
}

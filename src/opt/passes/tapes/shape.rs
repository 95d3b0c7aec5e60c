//! Guesses how a program uses its levels. A wrong guess is found out when the program is rewritten.

use crate::analysis::BlockCache;
use crate::ir::{Kind, Offset, Stmt, walk};

pub fn levels_down(stmt: &Stmt) -> i32 {
    i32::from(stmt.kind == Kind::Enter) - i32::from(stmt.kind == Kind::Leave)
}

/// The sum of the moves that are in no inner block, for each of so many levels down. Those in a tape that is entered and
/// left again do not count.
fn move_per_level(stmts: &[Stmt], levels: i32) -> Offset {
    let (mut sum, mut sums_on_entering) = (Offset::HERE, Vec::new());
    for stmt in stmts {
        match &stmt.kind {
            Kind::Move(by) => sum = &sum + by,
            Kind::Enter => sums_on_entering.push(sum.clone()),
            Kind::Leave => sum = sums_on_entering.pop().unwrap_or(sum),
            _ => {}
        }
    }
    sum.parts().map(|(axis, distance)| (axis, distance / i64::from(levels))).collect()
}

fn find_in_blocks<T>(program: &[Stmt], find: impl Fn(&[Stmt]) -> Option<T>) -> Option<T> {
    let mut found = None;
    walk(program, &mut |stmt, _| {
        if found.is_none() {
            found = stmt.blocks().find_map(|body| find(body.stmts()));
        }
    });
    found
}

/// The link of a chain, if a block ends on another level than it began.
pub fn walked_link(program: &[Stmt]) -> Option<Offset> {
    find_in_blocks(program, |stmts| {
        let levels: i32 = stmts.iter().map(levels_down).sum();
        (levels != 0).then(|| move_per_level(stmts, levels))
    })
}

/// The same, if the program goes two levels in one direction.
pub fn repeated_link(program: &[Stmt]) -> Option<Offset> {
    let find = |stmts: &[Stmt]| {
        let changes = Vec::from_iter((0..stmts.len()).filter(|&i| levels_down(&stmts[i]) != 0));
        let pair = changes.windows(2).find(|pair| stmts[pair[0]].kind == stmts[pair[1]].kind)?;
        Some(move_per_level(&stmts[pair[0]..pair[1]], levels_down(&stmts[pair[0]])))
    };
    find(program).or_else(|| find_in_blocks(program, find))
}

/// How far above its first tape a program goes, if its blocks end on the level where they began.
pub fn levels_above(stmts: &[Stmt], blocks: &BlockCache<usize>) -> Option<usize> {
    let (mut height, mut highest) = (0, 0);
    for stmt in stmts {
        height -= levels_down(stmt);
        highest = highest.max(height);
        for body in stmt.blocks() {
            highest = highest
                .max(height + blocks.get(body, &(), |stmts| levels_above(stmts, blocks))? as i32);
        }
    }
    Some(highest as usize)
}

//! Makes an axis of the levels of a recursion, and leaves the tapes that its frames hold as they are.
//!
//! ```text
//! while [0] { move 2; enter; enter; read [0]; leave }   →   while [0] { move (0,1); enter; read [0]; leave }
//! ```
//! Sound because each frame is reached through the same cell of the one above, the *link*, and its pointer is known whenever
//! it is entered. So every cell of every frame has one place of its own. The link's value is never read, so no frame's count
//! is needed.

use crate::analysis::BlockCache;
use crate::ir::{Axis, Block, Kind, Offset, Stmt};
use crate::opt::context::Context;
use crate::opt::passes::tapes::shape::walked_link;

/// The frames come to lie along `axis`, which the program must not use.
pub fn along(cx: &Context, program: &[Stmt], axis: Axis) -> Option<Vec<Stmt>> {
    let link = walked_link(program)?;
    let down = &Offset::along(axis, 1) - &link;
    Chain { link, down, blocks: cx.cache() }.stmts(program, &mut Position::default())
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Position {
    /// The frame's pointer.
    place: Offset,
    /// The pointer of the next frame down. Those further down are at their origins.
    below: Offset,
    /// How far the program is within the tapes that the frame holds.
    depth: usize,
}

struct Chain<'a> {
    link: Offset,
    /// This leads from a frame's link to the origin of the next frame.
    down: Offset,
    blocks: BlockCache<'a, Block, Position>,
}

impl Chain<'_> {
    fn stmts(&self, stmts: &[Stmt], position: &mut Position) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            let mut stmt = stmt.map_blocks(|body| self.block(body, position))?;
            let Position { place, below, depth } = position;
            match &stmt.kind {
                Kind::Enter if *depth == 0 && *place == self.link => {
                    *place = std::mem::take(below);
                    stmt.kind = Kind::Move(&self.down + place);
                }
                Kind::Leave if *depth == 0 && below.is_here() => {
                    *below = std::mem::replace(place, self.link.clone());
                    stmt.kind = Kind::Move(-&(&self.down + below));
                }
                Kind::Enter => *depth += 1,
                Kind::Leave => *depth = depth.checked_sub(1)?,
                _ if *depth > 0 => {}
                Kind::Move(by) => *place = Some(&*place + by).filter(|it| !it.is_unwieldy())?,
                _ => {
                    let mut reads_link = false;
                    stmt.each_read(|cell| reads_link |= cell + place == self.link);
                    if reads_link {
                        return None;
                    }
                }
            }
            out.push(stmt);
        }
        Some(out)
    }

    fn block(&self, body: &Block, start: &Position) -> Option<Block> {
        self.blocks.get(body, start, |stmts| {
            let mut end = start.clone();
            let stmts = self.stmts(stmts, &mut end)?;
            (end == *start).then(|| body.with(stmts))
        })
    }
}

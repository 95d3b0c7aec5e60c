//! Divides a window's code into *zones*: stretches for which the window is made to hold one box of margins
//! around the pointer. A zone is checked whole on entry. Within it a move compares one coordinate with one
//! edge, and a cell inside the margins is not checked at all. Any other cell is checked where it is named.
//!
//! Margins are held whether or not their cells are ever reached, so they are kept small.

use super::Layout;
use crate::ir::{Extent, Kind, Offset, Reach, Stmt, walk_at_home};
use crate::tuning::Threshold;

/// The most sites in a zone's margins.
const MAX_VOLUME: Threshold = Threshold::new(1 << 10, 0..=12);
/// Their most bytes, if each of many tapes must pay for them. A tape has two sites anyway.
const MAX_BYTES_IN_EACH_TAPE: Threshold = Threshold::new(96, 0..=64);

pub struct Zones {
    max_volume: u64,
    /// The sites past the one that it finds that a vector scan along a row may read.
    pub scan_overrun: Option<i64>,
}

impl Zones {
    pub fn new(has_many_tapes: bool, site_bytes: i64, scan_overrun: Option<i64>) -> Self {
        let max_volume = match has_many_tapes {
            true => (MAX_BYTES_IN_EACH_TAPE.get() as u64 / site_bytes as u64).max(2),
            false => MAX_VOLUME.get() as u64,
        };
        Self { max_volume, scan_overrun: scan_overrun.filter(|_| !has_many_tapes) }
    }

    /// The margins and length of the zone at the head of `stmts`: fixed statements, or one that walks.
    /// There is none if the first statement only moves, changes level or reaches too far.
    pub fn first(&self, layout: &Layout, stmts: &[Stmt]) -> Option<(Extent, usize)> {
        let (mut margins, mut length) = (Extent::default(), 0);
        for stmt in stmts {
            let is_apart = stmt.changes_level()
                || matches!(stmt.kind, Kind::Move(_) | Kind::IndexedMove(..))
                || (length > 0 && stmt.moves());
            let mut reach = Reach::Within(margins.clone());
            stmt.extend_reach(&mut reach);
            match reach {
                Reach::Within(wider) if !is_apart && layout.volume(&wider) <= self.max_volume => {
                    margins = wider
                }
                _ => break,
            }
            length += 1;
            if stmt.moves() {
                break;
            }
        }
        if let Some(sites) =
            self.scan_overrun.filter(|_| length > 0 && has_row_scan(layout, &stmts[..1]))
        {
            let row = Offset::along(layout.axes[0], sites);
            margins = Extent { low: &margins.low - &row, high: &margins.high + &row };
        }
        (length > 0).then_some((margins, length))
    }
}

fn has_row_scan(layout: &Layout, stmts: &[Stmt]) -> bool {
    let mut found = false;
    walk_at_home(stmts, &mut |stmt, _| {
        if let Kind::Loop(repeat) = &stmt.kind {
            found |= repeat.as_scan().is_some_and(|by| by.on(layout.axes[0]) != 0);
        }
    });
    found
}

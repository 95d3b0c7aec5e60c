//! Names the lanes of a site, for a reader of the emitted code.

use super::inner::ADDRESS_AXIS;
use crate::ir::Offset;
use crate::lir::runtime::TAPE_ADDRESS_BYTES;
use crate::lir::{Member, Site};

/// A lane that lies off more axes than this is known by its number.
const MAX_AXES_IN_NAME: usize = 3;

/// `spare_cells` follow the lanes. If there are any, they end with the address of a tape.
pub fn site(lanes: &[Offset], spare_cells: i64, cell_bytes: i64) -> Site {
    let mut members = Vec::new();
    for (number, lane) in lanes.iter().enumerate() {
        members.push(Member { name: name_of(number, lane), cells: 1 });
    }
    if spare_cells > 0 {
        let address_cells = TAPE_ADDRESS_BYTES / cell_bytes;
        if spare_cells > address_cells {
            members.push(Member { name: "padding".into(), cells: spare_cells - address_cells });
        }
        members.push(Member { name: "tape".into(), cells: address_cells });
    }
    Site { members }
}

fn name_of(number: usize, lane: &Offset) -> String {
    if lane.is_here() {
        return "own".into();
    }
    if lane.axis_count() > MAX_AXES_IN_NAME {
        return format!("lane{number}");
    }
    let mut words = Vec::new();
    for (axis, distance) in lane.parts() {
        let way = if distance > 0 { "up" } else { "down" };
        words.push(match axis {
            ADDRESS_AXIS => format!("tape_part{distance}"),
            ..0 => format!("axis_minus{}_{way}{}", axis.unsigned_abs(), distance.unsigned_abs()),
            _ => format!("axis{axis}_{way}{}", distance.unsigned_abs()),
        });
    }
    words.join("_")
}

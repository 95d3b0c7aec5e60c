//! Macros for Inuck that keep each array and stack in a cell's tape, and each frame of a recursion in the one before.

use super::writer::{Point, Writer};

const POINTER: Point = Point(0, 0);

/// A tape whose elements lie `stride` apart, with each value at `value` from its element.
#[derive(Clone, Copy)]
pub struct Tape {
    pub holder: Point,
    pub stride: Point,
    pub value: Point,
}

impl Tape {
    /// Moves its pointer by one element, forward or back.
    pub fn step(self, out: &mut Writer, is_forward: bool) {
        out.enter(self.holder);
        out.leave_from(if is_forward { self.stride } else { POINTER - self.stride }, self.holder);
    }

    /// Takes one step for each unit of a cell, and empties that.
    pub fn seek(self, out: &mut Writer, count: Point, is_forward: bool) {
        out.open(count);
        out.add(count, -1);
        self.step(out, is_forward);
        out.close(count);
    }

    pub fn clear(self, out: &mut Writer) {
        out.enter(self.holder);
        out.clear(self.value);
        out.leave_from(POINTER, self.holder);
    }

    /// Empties a cell into the current element.
    pub fn fill_from(self, out: &mut Writer, from: Point) {
        out.open(from);
        out.add(from, -1);
        out.enter(self.holder);
        out.add(self.value, 1);
        out.leave_from(POINTER, self.holder);
        out.close(from);
    }

    /// Empties the current element into each of the cells.
    pub fn drain_to(self, out: &mut Writer, targets: &[Point]) {
        out.enter(self.holder);
        out.open(self.value);
        out.add(self.value, -1);
        out.leave_from(POINTER, self.holder);
        for &target in targets {
            out.add(target, 1);
        }
        out.enter(self.holder);
        out.close(self.value);
        out.leave_from(POINTER, self.holder);
    }
}

/// The cells that a recursion needs in each frame.
#[derive(Clone, Copy)]
pub struct Frame {
    pub link: Point,
    /// The calls that are still to be made.
    pub calls: Point,
    /// This is 1 in a frame that has a caller.
    pub is_called: Point,
}

impl Frame {
    /// The cell of the next frame that has the same name.
    fn below(self, cell: Point) -> Tape {
        Tape { holder: self.link, stride: POINTER, value: cell }
    }

    /// Moves the cells to the next frame, and goes on there.
    pub fn call(self, out: &mut Writer, cells: &[Point]) {
        for &cell in cells.iter().chain([&self.calls]) {
            self.below(cell).fill_from(out, cell);
        }
        out.enter(self.link);
        out.add(self.is_called, 1);
    }

    /// Goes back to the caller, and fetches the cells.
    pub fn back(self, out: &mut Writer, cells: &[Point]) {
        out.add(self.is_called, -1);
        out.leave_from(POINTER, self.link);
        for &cell in cells {
            self.below(cell).drain_to(out, &[cell]);
        }
    }
}

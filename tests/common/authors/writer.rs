//! Writes commands in one dialect, and keeps track of the pointer.

use std::ops::{Add, Sub};

pub struct Dialect {
    pub extension: &'static str,
    pub has_sevenits: bool,
    /// The commands for a step forward and a step back, along each axis that is used.
    axes: &'static [Axis],
    brackets: [&'static str; 2],
}

struct Axis {
    select: &'static str,
    steps: [&'static str; 2],
    deselect: &'static str,
}

const fn axis(select: &'static str, steps: [&'static str; 2], deselect: &'static str) -> Axis {
    Axis { select, steps, deselect }
}

const fn dialect(extension: &'static str, axes: &'static [Axis]) -> Dialect {
    Dialect { extension, has_sevenits: false, axes, brackets: ["[", "]"] }
}

const LINE: Axis = axis("", [">", "<"], "");

pub const INUCK: Dialect = dialect("inuck", &[LINE, axis("^", [">", "<"], "v")]);

pub const DIALECTS: &[Dialect] = &[
    dialect("b", &[LINE]),
    dialect("hdbf", &[LINE, axis("^", [">", "<"], "V")]),
    INUCK,
    dialect("gf", &[axis("", ["e", "w"], ""), axis("", ["n", "s"], "")]),
    Dialect {
        has_sevenits: true,
        brackets: ["{", "}"],
        ..dialect("fog", &[axis("", ["^", "v"], "")])
    },
];

impl Dialect {
    pub fn has_second_axis(&self) -> bool {
        self.axes.len() > 1
    }
}

/// A cell, or the way from one to another.
#[derive(Clone, Copy, PartialEq)]
pub struct Point(pub i32, pub i32);

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        Point(self.0 - other.0, self.1 - other.1)
    }
}

/// A sevenit holds one less than its number, because brainfog's loops end on 6.
pub struct Writer {
    pub dialect: &'static Dialect,
    pub text: String,
    pointer: Point,
}

impl Writer {
    pub fn new(dialect: &'static Dialect) -> Self {
        Self { dialect, text: String::new(), pointer: Point(0, 0) }
    }

    pub fn go(&mut self, to: Point) {
        let Point(east, north) = to - self.pointer;
        for (axis, distance) in self.dialect.axes.iter().zip([east, north]) {
            if distance != 0 {
                let steps =
                    axis.steps[usize::from(distance < 0)].repeat(distance.unsigned_abs() as usize);
                self.text.extend([axis.select, &steps, axis.deselect]);
            }
        }
        self.pointer = to;
    }

    pub fn add(&mut self, cell: Point, amount: i32) {
        self.go(cell);
        let (command, times) = match self.dialect.has_sevenits {
            // Three fives are 1, modulo 7.
            true => ("5", (3 * amount).rem_euclid(7)),
            false if amount < 0 => ("-", -amount),
            false => ("+", amount),
        };
        self.text += &command.repeat(times as usize);
    }

    pub fn open(&mut self, cell: Point) {
        self.go(cell);
        self.text += self.dialect.brackets[0];
    }

    pub fn close(&mut self, cell: Point) {
        self.go(cell);
        self.text += self.dialect.brackets[1];
    }

    /// Closes a loop on another cell than it opened on. From here on, that cell is named as the first one was.
    pub fn close_elsewhere(&mut self, cell: Point, opened_on: Point) {
        self.close(cell);
        self.rename(cell, opened_on);
    }

    /// Gives a cell a new name, and the others the names that follow from it.
    pub fn rename(&mut self, cell: Point, name: Point) {
        self.pointer = self.pointer - cell + name;
    }

    /// Cells of the inner tape are then named from its pointer.
    pub fn enter(&mut self, holder: Point) {
        self.go(holder);
        self.text += ";";
        self.pointer = Point(0, 0);
    }

    pub fn leave_from(&mut self, cell: Point, holder: Point) {
        self.go(cell);
        self.text += ":";
        self.pointer = holder;
    }

    pub fn clear(&mut self, cell: Point) {
        self.drain(cell, &[]);
    }

    /// Empties a cell, and adds a multiple of it to each target.
    pub fn drain(&mut self, from: Point, targets: &[(Point, i32)]) {
        self.open(from);
        self.add(from, -1);
        for &(target, factor) in targets {
            self.add(target, factor);
        }
        self.close(from);
    }

    pub fn read(&mut self, cell: Point) {
        self.go(cell);
        if self.dialect.has_sevenits {
            self.text += ";^";
            self.add(cell, -1);
        } else {
            self.text += ",";
        }
    }

    pub fn write(&mut self, cell: Point) {
        self.go(cell);
        if self.dialect.has_sevenits {
            self.add(cell, 1);
            self.text += ":^";
            self.add(cell, -1);
        } else {
            self.text += ".";
        }
    }
}

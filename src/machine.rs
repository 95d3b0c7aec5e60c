//! What a dialect tells the rest of the compiler: its cells, its loop test, its memory and its I/O.

/// The arithmetic of a cell. Values are always held reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ring {
    /// Modulo 2 to this power.
    Bits(u32),
    /// The number of values is not a power of 2.
    Modulo(u32),
}

impl Ring {
    pub const SEVEN: Ring = Ring::Modulo(7);

    /// The ring that has so many values, if a cell can hold them and their products are exact.
    pub fn of_size(size: u128) -> Option<Ring> {
        let bits = [8, 16, 32, 64].into_iter().find(|bits| size == 1 << bits);
        bits.map(Ring::Bits).or(u32::try_from(size).ok().map(Ring::Modulo))
    }

    /// The largest value, which is also -1.
    pub fn max(self) -> u64 {
        match self {
            Ring::Bits(bits) => u64::MAX >> (64 - bits),
            Ring::Modulo(size) => u64::from(size) - 1,
        }
    }

    /// The width of a cell in memory.
    pub fn bits(self) -> u32 {
        match self {
            Ring::Bits(bits) => bits,
            Ring::Modulo(..=0x100) => 8,
            Ring::Modulo(..=0x1_0000) => 16,
            Ring::Modulo(_) => 32,
        }
    }

    pub fn reduce(self, value: u64) -> u64 {
        match self {
            Ring::Bits(_) => value & self.max(),
            Ring::Modulo(size) if value < size.into() => value,
            Ring::Modulo(size) => value % u64::from(size),
        }
    }

    pub fn element(self, value: i64) -> u64 {
        match self {
            Ring::Bits(_) => self.reduce(value as u64),
            Ring::Modulo(size) => value.rem_euclid(size.into()) as u64,
        }
    }

    /// The representative nearest to zero.
    pub fn signed(self, value: u64) -> i64 {
        match value > self.max() / 2 {
            true => -1 - (self.max() - value) as i64,
            false => value as i64,
        }
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        self.reduce(a.wrapping_add(b))
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(a.wrapping_mul(b))
    }

    pub fn neg(self, value: u64) -> u64 {
        self.mul(value, self.max())
    }

    pub fn inverse(self, value: u64) -> Option<u64> {
        match self {
            // Euclid's algorithm, in which each remainder is its multiple of `value`.
            Ring::Modulo(size) => {
                let (mut last, mut next) = ((i64::from(size), 0), (value as i64, 1));
                while next.0 != 0 {
                    let times = last.0 / next.0;
                    (last, next) = (next, (last.0 - times * next.0, last.1 - times * next.1));
                }
                (last.0 == 1).then(|| self.element(last.1))
            }
            Ring::Bits(_) if value.is_multiple_of(2) => None,
            // An odd number is its own inverse in 3 bits, and each of Newton's steps doubles that.
            Ring::Bits(_) => Some(self.reduce(
                (0..5).fold(value, |x, _| x.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(x)))),
            )),
        }
    }
}

/// What one read takes from standard input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Byte,
    /// A byte, but CR LF is LF.
    Text,
    /// A code point of such text.
    Utf8,
    /// A decimal number. Other text is an error.
    Number,
    /// A byte, after which everything through the next newline is dropped.
    FirstOfLine,
    /// A third of a byte.
    Sevenit,
    /// One of the characters `0` to `6`.
    Digit,
}

/// How one write shows a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Byte,
    Utf8,
    /// Each value is written in decimal, on a line of its own.
    Number,
    /// A printable character as itself, any other value in decimal.
    CharacterOrNumber,
    /// A third of a byte.
    Sevenit,
    Digit,
}

/// A shape says where the pointer can go. It starts on the first cell of whatever has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Endless,
    /// A walled square with this side.
    Grid(i32),
    /// So many cells between two walls.
    Tape(i32),
    /// So many cells, the first after the last.
    Circle(i32),
}

/// While the pointer keeps this near its start, a quarter of a circle is out of its way.
pub fn roaming_range(circumference: i32) -> i32 {
    circumference / 8 * 3
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Machine {
    pub ring: Ring,
    /// Whether a cell's range is that of two's complement, and not from 0 up.
    pub is_signed: bool,
    /// Whether it is an error for a command to take a cell out of that range.
    pub traps_overflow: bool,
    /// The value that ends a loop.
    pub exit_value: u64,
    pub shape: Shape,
    pub input: Input,
    /// What the end of input reads as; `None` leaves the cell alone. Sevenit readers split it in three.
    pub at_end: Option<i64>,
    /// Whether a terminal is to deliver keys at once and without echo.
    pub has_raw_input: bool,
    pub output: Output,
    /// Whether a normal exit writes a newline.
    pub final_newline: bool,
}

impl Machine {
    /// Brainfuck's machine, which the other dialects vary.
    pub const CLASSIC: Machine = Machine {
        ring: Ring::Bits(8),
        is_signed: false,
        traps_overflow: false,
        exit_value: 0,
        shape: Shape::Endless,
        input: Input::Byte,
        at_end: Some(0),
        has_raw_input: false,
        output: Output::Byte,
        final_newline: false,
    };

    /// How many cells lie between the walls on each axis, if there are walls.
    pub fn walls(&self) -> Option<i32> {
        match self.shape {
            Shape::Grid(side) | Shape::Tape(side) => Some(side),
            Shape::Endless | Shape::Circle(_) => None,
        }
    }

    pub fn circumference(&self) -> Option<i32> {
        if let Shape::Circle(length) = self.shape { Some(length) } else { None }
    }

    /// How many cells there are on each axis, if they are finite.
    pub fn side(&self) -> Option<i32> {
        self.walls().or(self.circumference())
    }

    /// Whether a few such distances can be added without going half way round a circle.
    pub fn is_near(&self, distance: i64) -> bool {
        self.circumference().is_none_or(|length| distance.abs() <= i64::from(length - 1) / 8)
    }

    /// The move that ends where this one does, and goes at most half way round a circle.
    pub fn shortest_way(&self, distance: i64) -> i64 {
        let Some(length) = self.circumference().map(i64::from) else { return distance };
        let forward = distance.rem_euclid(length);
        if forward > length / 2 { forward - length } else { forward }
    }

    /// Whether some commands can stop the program with an error that names them.
    pub fn has_faulting_commands(&self) -> bool {
        self.walls().is_some() || self.traps_overflow
    }

    /// A machine that does the same until this one stops with such an error.
    pub fn without_faults(&self) -> Machine {
        let shape = if self.walls().is_some() { Shape::Endless } else { self.shape };
        Machine { shape, traps_overflow: false, ..*self }
    }

    /// The number that a cell's bits stand for.
    pub fn number(&self, value: u64) -> i128 {
        if self.is_signed { self.ring.signed(value).into() } else { value.into() }
    }

    /// The cells that hold the least and the greatest number.
    pub fn extremes(&self) -> [u64; 2] {
        let max = self.ring.max();
        if self.is_signed { [max / 2 + 1, max / 2] } else { [0, max] }
    }

    pub fn overflow_message(&self) -> String {
        let [least, greatest] = self.extremes().map(|value| self.number(value));
        format!("this command takes its cell out of the range from {least} to {greatest}")
    }

    /// Appends what writing `value` sends: bytes, or for [`Output::Sevenit`] a sevenit yet to be packed.
    pub fn show(&self, value: u64, sent: &mut Vec<u8>) {
        match self.output {
            Output::CharacterOrNumber if !(32..=126).contains(&value) => {
                sent.extend(self.ring.signed(value).to_string().bytes());
            }
            Output::Utf8 => {
                let character = u32::try_from(value).ok().and_then(char::from_u32);
                sent.extend(character.unwrap_or(char::REPLACEMENT_CHARACTER).to_string().bytes());
            }
            Output::Number => sent.extend(format!("{}\n", self.number(value)).bytes()),
            Output::Digit => sent.push(b'0' + value as u8),
            _ => sent.push(value as u8),
        }
    }
}

/// Joins every three sevenits into a byte.
#[derive(Clone, Copy, Default)]
pub struct SevenitPacker {
    /// The sevenits that are waiting, as a number in base 7.
    pub value: u8,
    pub count: u8,
}

impl SevenitPacker {
    /// Returns the byte that this sevenit completes, if it is a third one.
    pub fn add(&mut self, sevenit: u8) -> Option<u8> {
        self.value = self.value.wrapping_mul(7).wrapping_add(sevenit);
        self.count += 1;
        if self.count == 3 { Some(std::mem::take(self).value) } else { None }
    }
}

/// A run-time error of the program's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault<Place> {
    OffEdge(Place),
    Overflow(Place),
    NotANumber,
}

#[cfg(test)]
mod tests {
    use super::Ring;

    #[test]
    fn exactly_the_units_have_inverses() {
        let bits = [8, 16, 32, 64].map(|bits| (Ring::Bits(bits), 2));
        for (ring, prime) in bits.into_iter().chain([(Ring::SEVEN, 7), (Ring::Modulo(343), 7)]) {
            for value in (-200..200).map(|n| ring.element(n)) {
                let is_unit = value % prime != 0;
                let product = ring.inverse(value).map(|inverse| ring.mul(inverse, value));
                assert_eq!(product, is_unit.then_some(1), "{value} in {ring:?}");
            }
        }
    }

    #[test]
    fn signed_values_reach_both_ends() {
        assert_eq!(Ring::Bits(64).signed(1 << 63), i64::MIN);
        assert_eq!([127, 128, 255].map(|v| Ring::Bits(8).signed(v)), [127, -128, -1]);
    }
}

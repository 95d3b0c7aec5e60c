//! Ranges of a cell's values, and their arithmetic.

use crate::ir::Function;
use crate::machine::Ring;

/// The values from `low` to `low + span`. It may wrap round the ring, so -1 to 1 is a range, and so is all but 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    low: u64,
    span: u64,
}

fn distance(ring: Ring, from: u64, to: u64) -> u64 {
    if to >= from { to - from } else { ring.max() - (from - to - 1) }
}

impl Range {
    pub const ZERO: Range = Range::exactly(0);
    pub const FLAG: Range = Range { low: 0, span: 1 };

    pub const fn exactly(value: u64) -> Self {
        Self { low: value, span: 0 }
    }

    pub fn all(ring: Ring) -> Self {
        Self { low: 0, span: ring.max() }
    }

    pub fn new(ring: Ring, low: u64, span: u64) -> Self {
        if span >= ring.max() { Self::all(ring) } else { Self { low, span } }
    }

    fn high(self, ring: Ring) -> u64 {
        ring.add(self.low, self.span)
    }

    pub fn as_constant(self) -> Option<u64> {
        (self.span == 0).then_some(self.low)
    }

    /// Its values, if it has just two.
    pub fn as_pair(self, ring: Ring) -> Option<[u64; 2]> {
        (self.span == 1).then(|| [self.low, self.high(ring)])
    }

    /// The least and the greatest value, as unsigned numbers.
    pub fn bounds(self, ring: Ring) -> [u64; 2] {
        let high = self.high(ring);
        if high < self.low { [0, ring.max()] } else { [self.low, high] }
    }

    pub fn contains(self, ring: Ring, value: u64) -> bool {
        distance(ring, self.low, value) <= self.span
    }

    pub fn includes(self, ring: Ring, other: Range) -> bool {
        self.stretched_over(ring, other) == self
    }

    fn stretched_over(self, ring: Ring, other: Range) -> Range {
        let reach = distance(ring, self.low, other.low).saturating_add(other.span);
        Self::new(ring, self.low, self.span.max(reach))
    }

    /// The smallest range that includes both.
    pub fn join(self, ring: Ring, other: Range) -> Range {
        if self == other {
            return self;
        }
        let (first, second) = (self.stretched_over(ring, other), other.stretched_over(ring, self));
        if first.span <= second.span { first } else { second }
    }

    /// Includes both, and is generous enough that a range cannot go on growing for long.
    pub fn widened(self, ring: Ring, other: Range) -> Range {
        let both = self.join(ring, other);
        if both == self || self.span == 0 {
            return both;
        }
        // A countdown stops at 0, or is tested before it gets there.
        let high = self.bounds(ring)[1];
        for low in [1, 0] {
            let countdown = Self::new(ring, low, high.saturating_sub(low));
            if countdown.includes(ring, both) {
                return countdown;
            }
        }
        Self::all(ring)
    }

    /// Leaves a value out, if what remains is a range. Returns `None` if nothing remains.
    pub fn without(self, ring: Ring, value: u64) -> Option<Range> {
        if value == self.low || self.span == ring.max() {
            Some(Self { low: ring.add(value, 1), span: self.span.checked_sub(1)? })
        } else if value == self.high(ring) {
            Some(Self { span: self.span - 1, ..self })
        } else {
            Some(self)
        }
    }

    pub fn plus(self, ring: Ring, other: Range) -> Range {
        Self::new(ring, ring.add(self.low, other.low), self.span.saturating_add(other.span))
    }

    fn scaled(self, ring: Ring, by: u64) -> Range {
        let factor = ring.signed(by);
        let first = if factor < 0 { self.high(ring) } else { self.low };
        Self::new(ring, ring.mul(first, by), self.span.saturating_mul(factor.unsigned_abs()))
    }

    pub fn times(self, ring: Ring, other: Range) -> Range {
        let (narrow, wide) = if self.span <= other.span { (self, other) } else { (other, self) };
        let at_low = wide.scaled(ring, narrow.low);
        match narrow.span {
            0 => at_low,
            1 => at_low.join(ring, wide.scaled(ring, narrow.high(ring))),
            _ => {
                let greatest = narrow.bounds(ring)[1].saturating_mul(wide.bounds(ring)[1]);
                Self::new(ring, 0, greatest)
            }
        }
    }

    pub fn of_call(ring: Ring, function: &Function, arguments: &[Range]) -> Range {
        let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
        match function {
            Function::NonZero | Function::Any => {
                if arguments.iter().any(|argument| !argument.contains(ring, 0)) {
                    Self::exactly(1)
                } else if arguments.iter().all(|&argument| argument == Self::ZERO) {
                    Self::ZERO
                } else {
                    Self::FLAG
                }
            }
            Function::Lookup(table) => {
                let [least, greatest] = first.bounds(ring);
                let reached =
                    (0..).zip(table.iter()).filter(|(i, _)| (least..=greatest).contains(i));
                let entries = reached.map(|(_, &entry)| Self::exactly(entry));
                entries.reduce(|a, b| a.join(ring, b)).unwrap_or(Self::all(ring))
            }
            _ if first.span == 0 && last.span == 0 => {
                Self::exactly(function.apply(ring, first.low, last.low))
            }
            Function::Less => {
                let (left, right) = (first.bounds(ring), last.bounds(ring));
                let (must, may) = (left[1] < right[0], left[0] < right[1]);
                if must == may { Self::exactly(must.into()) } else { Self::FLAG }
            }
            Function::Min => Self::new(ring, 0, first.bounds(ring)[1].min(last.bounds(ring)[1])),
            Function::Quotient => {
                Self::new(ring, 0, first.bounds(ring)[1] / last.bounds(ring)[0].max(1))
            }
            Function::Half | Function::Pairs => Self::all(ring),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operation_covers_its_results() {
        let ring = Ring::SEVEN;
        let ranges = Vec::from_iter((0..49).map(|i| Range::new(ring, i / 7, i % 7)));
        let values = |range: Range| (0..7).filter(move |&value| range.contains(ring, value));
        for (&a, &b) in ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b))) {
            assert_eq!(a.includes(ring, b), values(b).all(|y| a.contains(ring, y)));
            for (x, y) in values(a).flat_map(|x| values(b).map(move |y| (x, y))) {
                for either in [a.join(ring, b), a.widened(ring, b)] {
                    assert!(either.contains(ring, x) && either.contains(ring, y));
                }
                assert!(x == y || a.without(ring, y).unwrap().contains(ring, x));
                assert!(a.plus(ring, b).contains(ring, ring.add(x, y)));
                assert!(a.times(ring, b).contains(ring, ring.mul(x, y)));
                for function in [Function::Any, Function::Less, Function::Min, Function::Quotient] {
                    let result = function.apply(ring, x, y);
                    assert!(Range::of_call(ring, &function, &[a, b]).contains(ring, result));
                }
            }
        }
    }
}

//! What is known of one cell, in terms of what it held at the start of a stretch of code.

use crate::machine::Ring;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Is(u64),
    /// A flag. The lesser value comes first.
    IsEither(u64, u64),
    /// What it held at the start, plus this.
    Plus(u64),
    /// If it held `start`, it holds `now`.
    IsIf {
        start: u64,
        now: u64,
    },
    Unknown,
}

use Fact::*;

impl Fact {
    pub const UNCHANGED: Fact = Plus(0);

    pub fn either(a: u64, b: u64) -> Fact {
        if a == b { Is(a) } else { IsEither(a.min(b), a.max(b)) }
    }

    /// What is left of it once `value` is ruled out, apart from anything about the start.
    pub fn without(self, value: u64) -> Fact {
        match self {
            Is(other) => Is(other),
            IsEither(a, b) if a == value => Is(b),
            IsEither(a, b) if b == value => Is(a),
            _ => Unknown,
        }
    }

    pub fn constant(self) -> Option<u64> {
        if let Is(value) = self { Some(value) } else { None }
    }

    /// What the cell must have held at the start to be sure of holding `wanted` now.
    pub fn start_for(self, ring: Ring, wanted: u64) -> Option<u64> {
        match self {
            Plus(added) => Some(ring.add(wanted, ring.neg(added))),
            IsIf { start, now } if now == wanted => Some(start),
            _ => None,
        }
    }

    /// This, followed by code whose own effect is `next`.
    pub fn then(self, ring: Ring, next: Fact) -> Fact {
        match (self, next) {
            (_, Is(_) | IsEither(..) | Unknown) => next,
            (IsEither(a, b), Plus(more)) => Fact::either(ring.add(a, more), ring.add(b, more)),
            (Is(value), Plus(more)) => Is(ring.add(value, more)),
            (Plus(added), Plus(more)) => Plus(ring.add(added, more)),
            (IsIf { start, now }, Plus(more)) => IsIf { start, now: ring.add(now, more) },
            (Is(value), IsIf { start, now }) if value == start => Is(now),
            (_, IsIf { start, now }) => {
                self.start_for(ring, start).map_or(Unknown, |start| IsIf { start, now })
            }
            (Unknown, _) => Unknown,
        }
    }

    /// What holds whichever of the two does.
    pub fn meet(self, ring: Ring, other: Fact) -> Fact {
        match (self, other) {
            _ if self == other => self,
            (Is(a), Is(b)) => Fact::either(a, b),
            (Is(value), flag @ IsEither(a, b)) | (flag @ IsEither(a, b), Is(value))
                if value == a || value == b =>
            {
                flag
            }
            (Is(now), rest) | (rest, Is(now)) => {
                rest.start_for(ring, now).map_or(Unknown, |start| IsIf { start, now })
            }
            (both @ IsIf { start, now }, rest) | (rest, both @ IsIf { start, now })
                if rest.start_for(ring, now) == Some(start) =>
            {
                both
            }
            _ => Unknown,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RING: Ring = Ring::SEVEN;

    fn allows(fact: Fact, start: u64, now: u64) -> bool {
        match fact {
            Is(value) => now == value,
            IsEither(a, b) => now == a || now == b,
            Plus(added) => now == RING.add(start, added),
            IsIf { start: if_start, now: then } => start != if_start || now == then,
            Unknown => true,
        }
    }

    #[test]
    fn every_combination_allows_what_its_parts_do() {
        let mut facts = vec![Unknown];
        for a in 0..7 {
            facts.extend((0..a).map(|b| Fact::either(a, b)));
            facts.extend(
                [Is(a), Plus(a)].into_iter().chain((0..7).map(|now| IsIf { start: a, now })),
            );
        }
        for (&a, &b) in facts.iter().flat_map(|a| facts.iter().map(move |b| (a, b))) {
            let triples = (0..343).map(|n| (n / 49, n / 7 % 7, n % 7));
            for (x, y, z) in triples.filter(|&(x, y, _)| allows(a, x, y)) {
                assert!(allows(a.meet(RING, b), x, y), "{a:?} {b:?}");
                assert!(allows(b.meet(RING, a), x, y), "{a:?} {b:?}");
                assert!(!allows(b, y, z) || allows(a.then(RING, b), x, z), "{a:?} {b:?}");
            }
        }
    }
}

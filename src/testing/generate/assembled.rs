//! Programs such as a macro assembler writes. Each site has a few variables, a cell that is carried along, and scratch
//! cells that are zero between macros. A near miss leaves one of those dirty on a rare path.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::Piece::{self, *};
use super::spell::Writer;
use super::{Case, Vector, options};
use crate::options::Dialect;

/// The lanes of a site. In Inuck the first holds the site's tape.
const VARIABLES: i8 = 3;
const MARK: i8 = 1;
const CARRIED: i8 = 3;
const SCRATCH: i8 = 4;
const THEN: i8 = 5;
const OTHERWISE: i8 = 6;
const LANES: i8 = 7;

#[derive(Clone, Debug)]
enum Macro {
    /// Commands for one cell.
    On(i8, &'static str),
    /// Adds the first cell to the second.
    Copy(i8, i8),
    /// Each arm may end on another site.
    If(i8, Vec<Macro>, Vec<Macro>),
    /// Goes to the next site in one of four directions, with the carried cell.
    Step(usize),
    /// Enters the site's tape or leaves for the parent, with the carried cell or after clearing it.
    ChangeLevel { is_down: bool, carries: bool },
    /// Takes so many steps, counting them in the carried cell, and marks each site after these macros.
    Walk(usize, i8, Vec<Macro>),
    /// Takes steps while the sites are marked.
    Follow(usize),
    /// Adds a variable to those of the neighbouring sites.
    Spread(i8),
    /// Adds to a cell that should be zero, if the variable has this value. The second number is that cell's lane.
    Slip(i8, i8, i8),
}

/// Where the lanes of a site lie, and two ways to the next site.
#[derive(Clone, Copy, Debug)]
struct Frame {
    lane: Vector,
    steps: [Vector; 2],
}

const ON_A_LINE: Frame = Frame { lane: [1, 0, 0], steps: [[LANES, 0, 0]; 2] };
const FRAMES: &[Frame] = &[
    ON_A_LINE,
    Frame { lane: [0, 1, 0], steps: [[1, 0, 0]; 2] },
    Frame { lane: [1, 0, 0], steps: [[LANES, 0, 0], [0, 1, 0]] },
    Frame { lane: [0, 1, 0], steps: [[1, 0, 0], [0, LANES + 1, 0]] },
    Frame { lane: [0, 0, 1], steps: [[1, 0, 0], [0, 1, 0]] },
];

impl Frame {
    fn step(self, direction: usize) -> Vector {
        self.steps[direction / 2].map(|distance| distance * [1, -1][direction % 2])
    }

    fn on(self, lane: i8, body: Vec<Piece>) -> Piece {
        At(self.lane.map(|distance| distance * lane), body)
    }

    /// A loop on one lane, whose body starts and ends on the first lane of a site.
    fn while_nonzero(self, lane: i8, body: Vec<Piece>) -> Piece {
        self.on(lane, vec![Loop(0, vec![self.on(-lane, body)])])
    }

    fn add(self, lane: i8, amount: i8) -> Piece {
        self.on(lane, vec![Add(amount)])
    }

    /// Empties a cell, doing these things once for each 1 in it.
    fn drain(self, lane: i8, each: Vec<Piece>) -> Piece {
        self.while_nonzero(lane, [vec![self.add(lane, -1)], each].concat())
    }

    fn copy(self, from: i8, additions: Vec<Piece>) -> Piece {
        let out = self.drain(from, [additions, vec![self.add(SCRATCH, 1)]].concat());
        Sequence(vec![out, self.drain(SCRATCH, vec![self.add(from, 1)])])
    }

    fn all(self, macros: &[Macro]) -> Vec<Piece> {
        macros.iter().map(|it| self.expand(it)).collect()
    }

    fn expand(self, instruction: &Macro) -> Piece {
        let clear = |lane| self.on(lane, vec![Raw("[-]")]);
        Sequence(match instruction {
            Macro::On(lane, commands) => vec![self.on(*lane, vec![Raw(commands)])],
            Macro::Copy(from, to) if from == to => vec![],
            Macro::Copy(from, to) => vec![self.copy(*from, vec![self.add(*to, 1)])],
            Macro::If(lane, then, otherwise) => vec![
                self.add(OTHERWISE, 1),
                self.copy(*lane, vec![self.add(THEN, 1)]),
                self.while_nonzero(
                    THEN,
                    [vec![clear(THEN), self.add(OTHERWISE, -1)], self.all(then)].concat(),
                ),
                self.drain(OTHERWISE, self.all(otherwise)),
            ],
            Macro::Step(direction) => {
                let step = self.step(*direction);
                vec![self.drain(CARRIED, vec![At(step, vec![self.add(CARRIED, 1)])]), Go(step)]
            }
            Macro::ChangeLevel { is_down, carries } => {
                let across = Visit(*is_down, vec![self.add(CARRIED, 1)]);
                let each = if *carries { vec![across] } else { vec![] };
                vec![self.drain(CARRIED, each), Raw(if *is_down { ";" } else { ":" })]
            }
            Macro::Walk(direction, length, body) => {
                let mut each = self.all(body);
                each.extend([self.add(MARK, 1), self.expand(&Macro::Step(*direction))]);
                vec![clear(CARRIED), self.add(CARRIED, *length), self.drain(CARRIED, each)]
            }
            Macro::Follow(direction) => {
                let step = self.expand(&Macro::Step(*direction));
                vec![step.clone(), self.while_nonzero(MARK, vec![step])]
            }
            Macro::Spread(lane) => {
                let beside = |direction| At(self.step(direction), vec![self.add(*lane, 1)]);
                let further = At(self.step(0), vec![beside(0)]);
                vec![self.copy(*lane, vec![beside(0), beside(1), beside(2), further])]
            }
            Macro::Slip(lane, value, spoilt) => {
                let slip = Macro::If(*lane, vec![], vec![Macro::On(*spoilt, "+")]);
                vec![self.add(*lane, -value), self.expand(&slip), self.add(*lane, *value)]
            }
        })
    }
}

fn macros() -> impl Strategy<Value = Vec<Macro>> {
    let commands = || select(&[",", ",", ".", ".", "+", "+", "++", "[-]", "[-]+"][..]);
    let simple = prop_oneof![
        6 => (0..VARIABLES, commands()).prop_map(|(lane, commands)| Macro::On(lane, commands)),
        3 => (0..=CARRIED, 0..VARIABLES).prop_map(|(from, to)| Macro::Copy(from, to)),
        1 => (0..VARIABLES).prop_map(Macro::Spread),
    ];
    let leaf = prop_oneof![
        8 => simple.clone(),
        2 => commands().prop_map(|commands| Macro::On(CARRIED, commands)),
        2 => (0..VARIABLES).prop_map(|from| Macro::Copy(from, CARRIED)),
        4 => (0..4usize).prop_map(Macro::Step),
        2 => (0..4usize).prop_map(Macro::Follow),
        2 => (0..4usize, 1..9i8, vec(simple, 0..2)).prop_map(|(way, length, body)| Macro::Walk(way, length, body)),
        3 => any::<[bool; 2]>().prop_map(|[is_down, carries]| Macro::ChangeLevel { is_down, carries }),
        1 => (0..VARIABLES, 0..3i8, CARRIED..OTHERWISE).prop_map(|(lane, value, spoilt)| Macro::Slip(lane, value, spoilt)),
    ];
    let any = leaf.prop_recursive(2, 8, 2, |inner| {
        let arm = || vec(inner.clone(), 0..3);
        (0..=CARRIED, arm(), arm())
            .prop_map(|(lane, then, otherwise)| Macro::If(lane, then, otherwise))
    });
    vec(any, 1..5)
}

/// Some macros run once, and others for each value of the input. Then the program shows the sites around the pointer.
pub fn cases() -> impl Strategy<Value = Case> {
    let dialects = [Dialect::Brainfuck, Dialect::Hdbf, Dialect::Inuck, Dialect::Inuck];
    let options = (options(), proptest::option::weighted(0.6, select(dialects.to_vec())));
    (options, select(FRAMES), any::<bool>(), [macros(), macros()], vec(1..4u8, 0..12)).prop_map(
        |((mut options, dialect), frame, changes_level, [once, each], mut input)| {
            if let Some(dialect) = dialect.filter(|_| options.dialect != Dialect::Brainfog) {
                options.dialect = dialect;
            }
            let frame = match options.dialect {
                Dialect::Brainfuck | Dialect::Brainfog => ON_A_LINE,
                Dialect::Geofuck if frame.lane[2] != 0 => ON_A_LINE,
                _ => frame,
            };
            let read = frame.on(SCRATCH, vec![Raw(",")]);
            let each =
                [vec![frame.on(SCRATCH, vec![Raw("[-]")])], frame.all(&each), vec![read.clone()]];
            let mut pieces =
                [frame.all(&once), vec![read, frame.while_nonzero(SCRATCH, each.concat())]]
                    .concat();
            for place in [[0; 3], frame.step(0), frame.step(1), frame.step(3)] {
                pieces.push(At(
                    place,
                    (0..LANES).map(|lane| frame.on(lane, vec![Raw(".")])).collect(),
                ));
            }
            pieces.push(Visit(false, vec![Raw(".")]));

            let mut writer = Writer { changes_level, ..Writer::new(options.dialect) };
            if options.dialect == Dialect::Geofuck {
                writer.go([100, 100, 0]);
            }
            writer.pieces(&pieces);
            input.extend([0; 24]);
            Case { input, ..Case::plain(&writer.text, options) }
        },
    )
}

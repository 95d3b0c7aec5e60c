//! Brainfuck programs laid out in another dialect's memory, command by command, and near misses of those.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::spell::Writer;
use super::{Case, Piece, Vector, cases_of, macros, one_of, piece};
use crate::options::{CellBits, Dialect, Eof, Options};

/// How far into the grid a line starts.
const GRID_START: i8 = 90;

/// A layout says where the twin's cell n is.
#[derive(Clone, Debug)]
pub enum Layout {
    /// It is at n times this.
    Slope(Dialect, Vector),
    /// It is within the cell at n strides, through a field on each level. Loops test it, or the outer cell's count.
    Record { stride: Vector, fields: Vec<Vector>, tests_count: bool },
    /// It is in the tape n levels down.
    Chain { link: Vector, field: Vector },
}

/// What an excursion adds to a program that was laid out.
const SPOILERS: &str = "^>+<v ^>v ;>: ;+: :.; :+; ;,:. ; : > < ^ ,[;>:[-]] :>;^:<; ;[>]:";

fn spelt(dialect: Dialect, pieces: &[Piece]) -> String {
    let mut writer = Writer::new(dialect);
    writer.pieces(pieces);
    writer.text
}

impl Layout {
    pub fn dialect(&self) -> Dialect {
        if let Layout::Slope(dialect, _) = self { *dialect } else { Dialect::Inuck }
    }

    pub fn apply(&self, twin: &Case) -> Case {
        let dialect = self.dialect();
        let go = |place: &Vector| spelt(dialect, &[Piece::Go(*place)]);
        let back = |place: &Vector| go(&place.map(|distance| -distance));
        // What comes first, the two moves, and what goes around other commands but brackets.
        let none = String::new;
        let [start, right, left, before, after] = match self {
            Layout::Slope(Dialect::Geofuck, stride) => {
                [go(&[GRID_START, GRID_START, 0]), go(stride), back(stride), none(), none()]
            }
            Layout::Slope(_, stride) => [none(), go(stride), back(stride), none(), none()],
            Layout::Record { stride, fields, tests_count } => {
                let down: String = fields.iter().map(|field| format!(";{}", go(field))).collect();
                let up: String = fields.iter().rev().map(|field| back(field) + ":").collect();
                let [right, left] = [go(stride), back(stride)];
                match tests_count {
                    true => [none(), right, left, down, up],
                    false => {
                        let [right, left] = [right, left].map(|step| format!("{up}{step}{down}"));
                        [down, right, left, none(), none()]
                    }
                }
            }
            Layout::Chain { link, field } => {
                let right = format!("{}{};{}", back(field), go(link), go(field));
                let left = format!("{}:{}{}", back(field), back(link), go(field));
                [go(field), right, left, none(), none()]
            }
        };
        let mut source = start;
        for command in twin.source.chars() {
            match command {
                '>' => source += &right,
                '<' => source += &left,
                '[' | ']' => source.push(command),
                '+' | '-' | ',' | '.' => source += &format!("{before}{command}{after}"),
                _ => {}
            }
        }
        let options = Options { dialect, allow_nesting: true, ..twin.options.clone() };
        Case { source, options, ..twin.clone() }
    }
}

pub fn layout() -> impl Strategy<Value = Layout> {
    let field = || prop_oneof![Just([0; 3]), [-2..=2i8, -1..=1, -1..=1]];
    let stride =
        || [-3..=3i8, -2..=2, -1..=1].prop_filter("a move", |[x, y, _]| *x != 0 || *y != 0);
    let dialects = select(&[Dialect::Hdbf, Dialect::Inuck, Dialect::Geofuck, Dialect::Geofuck][..]);
    prop_oneof![
        (dialects, stride()).prop_map(|(dialect, stride)| Layout::Slope(dialect, stride)),
        (stride(), vec(field(), 1..4), any::<bool>()).prop_map(|(stride, fields, tests_count)| {
            Layout::Record { stride, fields, tests_count }
        }),
        (field(), field())
            .prop_filter("a field of its own", |(link, field)| link != field)
            .prop_map(|(link, field)| Layout::Chain { link, field }),
    ]
}

pub fn twin() -> impl Strategy<Value = Case> {
    let (cell_bits, eof) = (Some(CellBits::Eight), select(&[Eof::Zero, Eof::Unchanged][..]));
    let plain = Options { cell_bits, ..Options::new(Dialect::Brainfuck) };
    let options = eof.prop_map(move |eof| Options { eof: Some(eof), ..plain.clone() });
    cases_of(options, vec(prop_oneof![piece(), macros::program_part()], 1..4))
}

/// Most have a spoiler or two, and on the grid some start beside a wall.
pub fn cases() -> impl Strategy<Value = Case> {
    let spoilers = vec((one_of(SPOILERS), any::<Index>()), 0..3);
    (twin(), layout(), spoilers, 0..GRID_START as usize * 2).prop_map(
        |(twin, layout, spoilers, nearer)| {
            let mut case = layout.apply(&twin);
            if layout.dialect() == Dialect::Geofuck {
                case.source = case.source.replacen('e', "", nearer.min(GRID_START as usize - 4));
            }
            for (spoiler, place) in spoilers {
                let spoiler = spelt(layout.dialect(), &[Piece::Raw(spoiler)]);
                case.source.insert_str(place.index(case.source.len() + 1), &spoiler);
            }
            case
        },
    )
}

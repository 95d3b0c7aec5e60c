//! Programs that keep to their first tape, or to a chain of frames, and reach into the tapes within.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::Piece::{self, *};
use super::spell::Writer;
use super::{Case, Vector, options};
use crate::options::{Dialect, Options};

const LINK: Vector = [0, 2, 0];
const MAX_DEPTH: u32 = 3;

/// There are few, so that code often meets the same cell by different ways.
fn place() -> impl Strategy<Value = Vector> {
    select(&[[0, 0, 0], [0, 0, 0], [1, 0, 0], [1, 0, 0], [-1, 0, 0], [2, 0, 0], [0, 1, 0]][..])
}

fn stride() -> impl Strategy<Value = Vector> {
    select(&[[1, 0, 0], [1, 0, 0], [-1, 0, 0], [-1, 0, 0], [2, 0, 0], [0, 1, 0], [-70, 0, 0]][..])
}

/// Code that starts and ends in a tape at this depth. `fuel` bounds its nesting.
fn code(depth: u32, fuel: u32) -> BoxedStrategy<Piece> {
    let simple = prop_oneof![
        4 => (1..4i8).prop_map(Add),
        3 => select(&[".", ".", ",", ",", "[-]"][..]).prop_map(Raw),
    ];
    let simple = (place(), simple).prop_map(|(place, work)| At(place, vec![work]));
    let mut choices = vec![(5, simple.boxed())];
    if depth > 0 {
        choices.push((3, stride().prop_map(Go).boxed()));
        choices.push((1, select(&["[>]", "[<]", "[.<]", "[-[->+<]>]"][..]).prop_map(Raw).boxed()));
    }
    if fuel == 0 {
        return proptest::strategy::Union::new_weighted(choices).boxed();
    }
    let body = |depth| vec(code(depth, fuel - 1), 1..3);
    let counted = (place(), body(depth), select(&["-", "-", "[-]"][..]))
        .prop_map(|(place, body, step)| At(place, vec![Loop(0, [vec![Raw(step)], body].concat())]));
    choices.push((4, counted.boxed()));
    if depth < MAX_DEPTH {
        let visit = |(holder, body)| At(holder, vec![Visit(true, body)]);
        choices.push((
            if depth == 0 { 14 } else { 4 },
            (place(), body(depth + 1)).prop_map(visit).boxed(),
        ));
    }
    if depth > 0 {
        choices.push((3, body(depth - 1).prop_map(|body| Visit(false, body)).boxed()));
    }
    proptest::strategy::Union::new_weighted(choices).boxed()
}

/// Steps two tapes, at any depths, as often as a cell says.
fn stepping() -> impl Strategy<Value = Piece> {
    let step = (vec(place(), 1..3), stride()).prop_map(|(path, stride)| {
        path.into_iter()
            .fold(Go(stride), |inner, holder| At(holder, vec![Visit(true, vec![inner])]))
    });
    vec(step, 1..3).prop_map(|steps| {
        At([3, 0, 0], vec![Raw(","), Loop(0, vec![Add(-1), At([-3, 0, 0], steps)])])
    })
}

/// Chooses among cases by nested tests of one cell and a flag.
fn cascade() -> impl Strategy<Value = Piece> {
    let steps = select(&[-1, -1, -1, -2, 0][..]);
    let lowers = select(&["[-]", "[-]", "[-]", "[-]", "-"][..]);
    vec((steps, lowers, code(0, 1)), 5..8).prop_map(|cases| {
        let mut inner = vec![Raw("[-]>-<")];
        for (step, lower, work) in cases {
            let case = Loop(0, vec![Raw(lower), At([-7, 0, 0], vec![work, Raw("<<<.>>>")])]);
            inner = vec![Loop(0, [vec![Add(step)], inner].concat()), At([1, 0, 0], vec![case])];
        }
        At([6, 0, 0], [vec![Raw(",>[-]+<")], inner].concat())
    })
}

/// Writes the cells around the pointer of each tape, and perhaps their holders, which makes those count.
fn report(reads_holders: bool) -> Piece {
    let cells = || Raw("<.>.>.<");
    let mut tapes = Vec::new();
    for holder in [[0, 0, 0], [1, 0, 0], [0, 1, 0]] {
        let inside = Visit(true, vec![cells(), Visit(true, vec![cells()])]);
        tapes.push(At(holder, vec![Raw(if reads_holders { "." } else { "" }), inside]));
    }
    Sequence(tapes)
}

pub fn cases() -> impl Strategy<Value = Case> {
    let work = vec(prop_oneof![5 => code(0, 4), 1 => stepping(), 1 => cascade()], 1..4)
        .prop_map(Sequence)
        .boxed();
    let counter = |body: Vec<Piece>| {
        let read = || At([4, 0, 0], vec![Raw("[-],")]);
        let body = At([-4, 0, 0], [body, vec![read()]].concat());
        Sequence(vec![read(), At([4, 0, 0], vec![Loop(0, vec![body])])])
    };
    let along_row =
        (work.clone(), stride()).prop_map(move |(work, by)| counter(vec![work, Go(by)]));
    let recursion =
        (work.clone(), work.clone(), work.clone()).prop_map(move |(down, below, up)| {
            let call =
                vec![down, At(LINK, vec![Visit(true, vec![below])]), Go(LINK), Raw(";>>>>>+<<<<<")];
            let back =
                vec![Add(-1), Raw("<<<<<:"), Go(LINK.map(|x| -x)), up, report(false), Raw(">>>>>")];
            Sequence(vec![counter(call), At([5, 0, 0], vec![Loop(0, back)])])
        });
    let parts = vec(prop_oneof![5 => work, 1 => along_row, 1 => recursion], 1..4);
    (options(), parts, any::<bool>(), vec(0..5u8, 0..16)).prop_map(
        |(options, parts, reads_holders, input)| {
            let mut writer = Writer::new(Dialect::Inuck);
            // A tape that is left at an unknown place cannot become axes.
            writer.pieces(&[vec![Raw(";,[>,]:")], parts, vec![report(reads_holders)]].concat());
            let options = Options { dialect: Dialect::Inuck, semantics: None, ..options };
            Case { input, ..Case::plain(&writer.text, options) }
        },
    )
}

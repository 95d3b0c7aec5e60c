//! Ways of using axes and tapes: records, turns, far cells, many lanes and many tapes.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::Piece::{self, *};
use super::spell::Writer;
use super::{Case, Vector, cases_of, journey, options, place, transfer};
use crate::options::{Dialect, Eof, Options};

/// How many times the loop of a sprawling program runs.
const SPRAWL_ITERATIONS: usize = 20_000;

fn far_place() -> impl Strategy<Value = Vector> {
    prop_oneof![[-100..=100i8, -100..=100, -1..=1], [-20..=20i8, -20..=20, -20..=20]]
}

fn on_lane(axis: i8, distance: i8, work: Piece) -> Piece {
    Turned(axis, vec![At([distance, 0, 0], vec![Turned(-axis, vec![work])])])
}

fn lanes(work: Piece) -> impl Strategy<Value = Piece> {
    (1..40i8, select(&[1, -1, 2][..])).prop_map(move |(count, distance)| {
        Sequence((1..=count).map(|axis| on_lane(axis, distance, work.clone())).collect())
    })
}

/// Work that ends, and leaves the pointer where it was.
fn errand() -> impl Strategy<Value = Piece> {
    let work = prop_oneof![
        3 => (-2..=3i8).prop_map(Add),
        3 => select(&[".", ".", ",", "[-]"][..]).prop_map(Raw),
        1 => select(&[[1, 0, 0], [0, -1, 0], [-2, 1, 0]][..]).prop_map(transfer),
    ];
    work.prop_recursive(3, 10, 3, |inner| {
        let body = || vec(inner.clone(), 1..3);
        prop_oneof![
            4 => (place(), body()).prop_map(|(place, body)| At(place, body)),
            1 => (far_place(), body()).prop_map(|(place, body)| At(place, body)),
            2 => (-3..=9i8, -2..=2i8, inner.clone()).prop_map(|(axis, by, work)| on_lane(axis, by, work)),
            1 => body().prop_map(|body| Loop(0, [body, vec![Raw("[-]")]].concat())),
        ]
    })
}

/// Reads, works and moves on until the input has a zero.
fn tour(work: Vec<Piece>, onward: Piece) -> Piece {
    Sequence(vec![Raw(","), Loop(0, [work, vec![onward, Raw("[-],")]].concat())])
}

fn part() -> impl Strategy<Value = Piece> {
    let record = || vec(errand(), 1..3).prop_map(|fields| Visit(true, fields));
    let work = || vec(prop_oneof![2 => errand(), 2 => record()], 0..3);
    let turn = select(&["^", "v", "^>", "^^>v", "v<", "[-^]", ";", ";>", ">:"][..]).prop_map(Raw);
    prop_oneof![
        3 => errand(),
        3 => record(),
        2 => journey(),
        1 => lanes(Raw("+.")),
        3 => (work(), prop_oneof![place(), far_place()]).prop_map(|(work, to)| tour(work, Go(to))),
        2 => (work(), turn).prop_map(|(work, onward)| tour(work, onward)),
    ]
}

/// These programs are small, for comparing results.
pub fn cases() -> impl Strategy<Value = Case> {
    let dialects = select(&[Dialect::Hdbf, Dialect::Inuck, Dialect::Inuck][..]);
    let in_dialect = |(options, dialect)| Options { dialect, semantics: None, ..options };
    let options = (options(), dialects).prop_map(in_dialect);
    // The usual ending leaves the first tape, which a program of records never does.
    (cases_of(options, vec(part(), 1..6)), any::<bool>()).prop_map(|(mut case, stays)| {
        if let Some(shorter) = case.source.strip_suffix(":.:.").filter(|_| stays) {
            case.source = shorter.into();
        }
        case
    })
}

/// Programs that keep to the first tape, but for visits to its parent and to neighbours that turn by data.
pub fn with_odd_neighbours() -> impl Strategy<Value = Case> {
    let odd = select(&["^>+.", ",[-^]>+", "v<[-]+[>]", ";^>+:.", "^>+:.;"][..]).prop_map(Raw);
    let neighbour = (place(), odd, errand())
        .prop_map(|(place, odd, work)| At(place, vec![Visit(true, vec![odd, work]), Raw(".")]));
    let in_parent = prop_oneof![6 => neighbour, 2 => errand(), 1 => Just(Raw("^"))].boxed();
    let excursion = || vec(in_parent.clone(), 1..3).prop_map(|work| Visit(false, work));
    let work = vec(prop_oneof![errand(), excursion()], 1..4);
    let tours = (work, place()).prop_map(|(work, to)| tour(work, Go(to)));
    let part = prop_oneof![journey(), excursion(), tours];
    (vec(part, 1..5), vec(0..4u8, 0..12)).prop_map(|(parts, input)| {
        let mut writer = Writer::new(Dialect::Inuck);
        writer.pieces(&[parts, vec![Raw(".>.>.:.;")]].concat());
        Case { input, ..Case::plain(&writer.text, Options::new(Dialect::Inuck)) }
    })
}

/// Programs that fill many sites or tapes, and name many more cells than they use.
pub fn sprawling() -> impl Strategy<Value = Case> {
    let touch = || {
        let near = || place().prop_map(|place| At(place, vec![Add(1)]));
        let far = far_place().prop_map(|place| At(place, vec![Add(1)]));
        prop_oneof![near(), far, lanes(Add(1)), lanes(Raw("."))]
    };
    let anywhere = || prop_oneof![touch(), touch().prop_map(|touch| Visit(true, vec![touch]))];
    // Every byte of input is 1, which the optimiser cannot know.
    let never =
        |work: Piece| Sequence(vec![Raw("[-]+,-"), Loop(0, vec![work, Raw("[-]")]), Add(1)]);
    let work = prop_oneof![
        1 => anywhere(),
        2 => anywhere().prop_map(never),
        1 => touch().prop_map(move |touch| Visit(true, vec![never(touch)])),
    ];
    let onward = prop_oneof![
        3 => place().prop_map(Go),
        1 => far_place().prop_map(Go),
        3 => select(&[";", ":", ";>:>", ">;^>v", "^>"][..]).prop_map(Raw),
    ];
    (vec(anywhere(), 0..2), vec(work, 1..3), onward).prop_map(|(once, work, onward)| {
        let dialect = Dialect::Inuck;
        let mut writer = Writer::new(dialect);
        writer.pieces(&[once, vec![tour(work, onward), Raw(":.")]].concat());
        let options = Options { eof: Some(Eof::Unchanged), ..Options::new(dialect) };
        Case { input: vec![1; SPRAWL_ITERATIONS], ..Case::plain(&writer.text, options) }
    })
}

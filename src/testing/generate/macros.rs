//! The macros of compilers that write Brainfuck, and near misses of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::Piece::{self, *};
use super::{step, transfer};

fn at(x: i8, body: Vec<Piece>) -> Piece {
    At([x, 0, 0], body)
}

fn go(x: i8) -> Piece {
    Go([x, 0, 0])
}

fn scan(stride: i8) -> Piece {
    Loop(0, vec![go(stride)])
}

/// Mostly clears the two cells ahead, which the branches need as scratch.
fn scratch() -> impl Strategy<Value = Piece> {
    select(&[">[-]>[-]<<", ">[-]>[-]<<", "", "", "", "", ">+<", ">>,<<"][..]).prop_map(Raw)
}

/// Numbers of two and three cells, three cells apart.
fn carry() -> impl Strategy<Value = Piece> {
    const STEPS: &[&str] = &[
        "+>+<[>-]>[->>+<]<<",
        ">+<[>-]>[->>-<]<<-",
        "+>+<[>-]>[->>+>+<[>-]>[->>+<]<<<]<<",
        ">+<[>-]>[->>>+<[>-]>[->>-<]<<-<]<<-",
        "+>+<[>-]>[->>[->+<]<]<<",
        "+>+<[>-]>[-<<+>>>>+<]<<",
        "+>+<[>-]>[-<<<[->>>>>+<<<<<]>>>>]<<",
        "++>+<[>-]>[->>+<]<<",
    ];
    (scratch(), -6..6i8, 0..12i8, step(), select(STEPS), 0..2i8).prop_map(
        |(scratch, start, count, step, carry, other)| {
            let iteration = vec![step, at(-1, vec![Add(other)]), at(1, vec![Raw(carry)])];
            Sequence(vec![at(1, vec![scratch, Add(start)]), Add(count), Loop(0, iteration)])
        },
    )
}

/// Lays a row of markers, and adds to a cell beyond it once for each count.
fn shuttle() -> impl Strategy<Value = Piece> {
    let additions =
        || vec((-4..=4i8, -2..=2i8).prop_map(|(x, amount)| at(x, vec![Add(amount)])), 1..3);
    let row = || (select(&[1, 2, 2, 3, 3, 4][..]), 0..5usize);
    let slip = select(&[0, 0, 0, 0, 0, 1, -1][..]);
    (vec(row(), 1..3), 1..6i8, [additions(), additions()], slip, 0..6i8, select(&[1, -1][..]))
        .prop_map(|(rows, gap, [near, far], slip, count, sign)| {
            let (mut lay, mut out, mut back) =
                (vec![go(gap * sign)], vec![go(gap * sign)], vec![go(-gap * sign)]);
            for (stride, length) in rows {
                let stride = stride * sign;
                lay.extend(vec![Sequence(vec![go(stride), Raw("[-]+")]); length]);
                lay.extend([go(stride), Raw("[-]")]);
                out.extend([go(stride), scan(stride)]);
                back.splice(0..0, [go(-stride), scan(-stride)]);
            }
            let show =
                [out.clone(), (-4..=4).map(|x| at(x, vec![Raw(".")])).collect(), back.clone()]
                    .concat();
            let iteration = [vec![Add(-1)], near, out, far, vec![go(slip)], back.clone()].concat();
            Sequence([lay, back, vec![Add(count), Loop(0, iteration)], show].concat())
        })
}

/// Searches for a mark that is not zero.
fn sentinel() -> impl Strategy<Value = Piece> {
    (select(&[1, -1, 2, -3][..]), 0..30i8, select(&[1, 1, -1, 2][..]), select(&[0, 0, 0, 1][..]))
        .prop_map(|(stride, length, amount, slip)| {
            let mark = at(stride * length, vec![Raw("[-]"), Add(-amount)]);
            Sequence(vec![
                mark,
                Add(amount),
                Loop(0, vec![Add(-amount), go(stride), Add(amount + slip)]),
            ])
        })
}

/// Rolls a few cells round, a known number of times.
fn roll() -> impl Strategy<Value = Piece> {
    (2..5i8, 0..9i8, step()).prop_map(|(width, count, step)| {
        let mut iteration = vec![step, at(1, vec![transfer([width, 0, 0])])];
        iteration.extend((2..=width + 1).map(|x| at(x, vec![transfer([-1, 0, 0])])));
        Sequence(vec![Raw("[-]"), Add(count), Loop(0, iteration)])
    })
}

pub fn leaf() -> impl Strategy<Value = Piece> {
    prop_oneof![3 => carry(), 3 => shuttle(), 1 => sentinel(), 1 => roll()]
}

/// Branches made of moves, chains of them, and repeats.
pub fn around(inner: BoxedStrategy<Piece>) -> impl Strategy<Value = Piece> {
    // This leads from the first scratch cell to the tested cell, the scratch itself, or further off.
    let aside = || {
        (select(&[-3, -2, -1, 0, 1, 3, 3, 4, 6][..]), inner.clone())
            .prop_map(|(x, piece)| at(x, vec![piece]))
    };
    let if_zero = |body: Piece| {
        Sequence(vec![Raw(">>-<<[>]>+"), Loop(0, vec![Add(-1), body, Raw(">+")]), go(-2)])
    };
    let case = (step(), select(&[-1, -1, 3, 4][..]), select(&[".", ".", "+.", "-"][..]));
    let case =
        case.prop_map(move |(step, x, work)| Sequence(vec![if_zero(at(x, vec![Raw(work)])), step]));
    prop_oneof![
        2 => (scratch(), aside()).prop_map(move |(scratch, body)| Sequence(vec![scratch, if_zero(body)])),
        2 => (scratch(), aside(), aside()).prop_map(|(scratch, then, otherwise)| {
            let (then, otherwise) = (Loop(0, vec![Raw(">-"), then]), Loop(0, vec![Add(-1), otherwise, go(1)]));
            Sequence(vec![scratch, Raw(">+<"), then, go(1), otherwise, go(-2)])
        }),
        1 => (scratch(), 0..5i8, vec(case, 3..8)).prop_map(|(scratch, start, cases)| {
            Sequence([vec![scratch, Add(start)], cases].concat())
        }),
        1 => (inner.clone(), -2..=3i8).prop_map(|(piece, x)| Sequence(vec![piece.clone(), go(x), Raw(","), piece])),
    ]
}

/// Macros within macros and counted loops, after something that keeps the optimiser from knowing memory.
pub fn program_part() -> impl Strategy<Value = Piece> {
    let simple =
        select(&["+", "-", ".", ",", "[-]", "[->+<]", "[->>>+<<<]", "+++.", "[.[-]]", "[<]"][..]);
    let part = prop_oneof![3 => simple.prop_map(Raw), 2 => leaf()].prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            4 => around(inner.clone()),
            1 => vec(inner.clone(), 2..4).prop_map(Sequence),
            // An iteration may spoil the scratch cells for the next.
            3 => (1..4i8, inner, select(&["", "", ">+<", ">>+<<"][..])).prop_map(|(count, body, garbage)| {
                Sequence(vec![Add(count), Loop(0, vec![Add(-1), at(2, vec![body, Raw(garbage)])])])
            }),
        ]
    });
    let start = select(&["", ",", ",[>>>>>>>>]", ",[>>>>>>>>],", ">>>>>>>>[>],"][..]);
    (start, part).prop_map(|(start, part)| Sequence(vec![Raw(start), part]))
}

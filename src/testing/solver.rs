//! Gives the loop solver random loops in the IR, with the comparisons and minima that inner loops become, and runs each on
//! operands near the ends of the ring.

use fastrand::Rng;

use super::differential::{program_count, setting};
use super::program_after;
use crate::eval::Evaluator;
use crate::host::PlainHost;
use crate::ir::{Assignment, Block, Effects, Expr, Kind, Loop, Offset, Program, Stmt};
use crate::machine::Ring;
use crate::opt::{self, Plan};
use crate::options::OptLevel;
use crate::source::Pos;

const RING: Ring = Ring::Bits(8);
const CELLS: i64 = 4;
const RUNS_OF_EACH: usize = 24;
/// This is enough for a few laps of the ring.
const MAX_WORK: u64 = 12_000;

struct Drawer(Rng);

impl Drawer {
    fn place(&mut self) -> Offset {
        Offset::along(0, self.0.i64(0..CELLS))
    }

    fn constant(&mut self) -> Expr {
        let value = [0, 1, 1, -1, -1, -1, 2, -2, 3, -5, 10, 128][self.0.usize(..12)];
        Expr::constant(RING, RING.element(value))
    }

    fn operand(&mut self) -> Expr {
        let cell = Expr::cell(RING, &self.place());
        match self.0.u8(..8) {
            0 => self.constant(),
            1 => cell.plus(&self.constant()),
            2 => cell.minus(&Expr::cell(RING, &self.place())),
            _ => cell,
        }
    }

    fn flag(&mut self) -> Expr {
        let (a, b) = (self.operand(), self.operand());
        let flag = if self.0.bool() { a.nonzero() } else { a.less_than(&b) };
        if self.0.bool() { flag } else { flag.zero() }
    }

    fn statements(&mut self, depth: u32) -> Vec<Stmt> {
        (0..self.0.usize(1..4)).map(|_| self.statement(depth).at(Pos(0))).collect()
    }

    fn statement(&mut self, depth: u32) -> Kind {
        let cell = self.place();
        let old = Expr::cell(RING, &cell);
        let value = match self.0.u8(..if depth < 2 { 14 } else { 11 }) {
            0..=4 => old.plus(&self.constant()),
            5 => old.minus(&self.operand()),
            6 => old.plus(&self.flag()),
            7 => self.operand(),
            8 => self.constant(),
            9 => self.flag(),
            10 => old.minus(&old.lesser(&self.operand())),
            _ => {
                let [then, otherwise] = [(); 2].map(|()| Block::new(self.statements(depth + 1)));
                return Kind::either(self.flag(), then, otherwise);
            }
        };
        Kind::Assign(Assignment::of(cell, value))
    }

    /// Reads every cell, runs one loop, and writes every cell.
    fn program(&mut self) -> Program {
        let places = || (0..CELLS).map(|place| Offset::along(0, place));
        let mut body = self.statements(0);
        let ending = match self.0.u8(..3) {
            0 => Kind::Assign(Assignment::of(Offset::HERE, self.flag())),
            _ => Kind::addition(RING, &Offset::HERE, RING.max()),
        };
        body.insert(self.0.usize(..=body.len()), ending.at(Pos(0)));
        let (tests_first, body) = (self.0.u8(..8) > 0, Block::new(body));
        let mut kinds = Vec::from_iter(places().map(Kind::Read));
        kinds.push(Kind::Loop(Loop { cell: Offset::HERE, exit_value: 0, tests_first, body }));
        kinds.extend(places().map(|cell| Kind::Write(Expr::cell(RING, &cell).into())));
        program_after("translate", "b", "")
            .with_body(kinds.into_iter().map(|it| it.at(Pos(0))).collect())
    }

    fn input(&mut self) -> Vec<u8> {
        let mut byte = || match self.0.u8(..4) {
            0 => self.0.u8(..),
            1 => self.0.u8(250..),
            _ => self.0.u8(..12),
        };
        (0..CELLS).map(|_| byte()).collect()
    }
}

fn output_of(program: &Program, input: &[u8], budget: u64) -> Option<Vec<u8>> {
    let mut evaluator = Evaluator::new(program, Some(input), budget);
    evaluator.run(&program.body).ok().map(|()| evaluator.sent)
}

#[test]
fn the_solver_keeps_the_meaning_of_random_loops() {
    let (mut drawer, count) =
        (Drawer(Rng::with_seed(setting("BFC_SEED", 0).into())), program_count() / 2);
    let mut solved = 0;
    for _ in 0..count {
        let program = drawer.program();
        let optimised =
            Plan::new(OptLevel::Full, 0).follow(opt::OPTIMISE, program.clone(), &PlainHost);
        solved += u32::from(Effects::of(&optimised.body).usual_loops == 0);
        for _ in 0..RUNS_OF_EACH {
            let input = drawer.input();
            if let Some(expected) = output_of(&program, &input, MAX_WORK) {
                let output = output_of(&optimised, &input, 100 * MAX_WORK);
                assert_eq!(output, Some(expected), "on {input:?}:\n{program}\n{optimised}");
            }
        }
    }
    assert!(solved > count / 5, "only {solved} of {count} loops were solved");
}

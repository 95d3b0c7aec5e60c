//! A macro assembler. It has one way of keeping scratch cells, and picks a style for each macro that it expands.

use fastrand::Rng;

use super::structured::{ARRAY_LENGTH, ARRAYS, Operation, PASSED_VARIABLES, VARIABLES, Variable};
use super::tapes::{Frame, Tape};
use super::writer::{Dialect, Point, Writer};

/// A scratch cell is followed by two more, which a test that moves the pointer needs.
const SCRATCH_WIDTH: i32 = 3;
const POOL_SIZE: i32 = 32;
/// brainfog must prepare every cell that it will use, and prints no number that needs a deeper stack.
const PREPARED_STACK_DEPTH: i32 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    BesideVariable,
    InPool,
    OnOtherAxis,
}

/// An array or the stack. Its cells are named as if the pointer were at the first element, wherever a walk has led.
#[derive(Clone, Copy)]
struct Row {
    /// This cell of the element before the first is always blank.
    marker: Point,
    carried: Point,
    value: Point,
    stride: Point,
}

impl Row {
    fn at(start: i32, stride: i32) -> Self {
        let [marker, carried, value] = [0, 1, 2].map(|lane| Point(start + stride + lane, 0));
        Self { marker, carried, value, stride: Point(stride, 0) }
    }
}

/// Where a program keeps its arrays and its stack.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Rows,
    Tapes,
    /// The same, in each frame of a recursion. No test then moves the pointer.
    Frames,
}

const FRAME: Frame = Frame { calls: Point(-1, 0), is_called: Point(-2, 0), link: Point(-3, 0) };

type Code<'a> = &'a dyn Fn(&mut Assembler);

pub struct Assembler {
    out: Writer,
    rng: Rng,
    placement: Placement,
    /// If so, scratch is left dirty and cleared before use. Otherwise it is trusted to be blank.
    clears_scratch: bool,
    scratch_in_use: Vec<Point>,
    arrays: Vec<Row>,
    stack: Row,
    storage: Storage,
    /// One for each array, and then one for the stack, unless they are in rows.
    tapes: Vec<Tape>,
}

impl Assembler {
    pub fn new(dialect: &'static Dialect, storage: Storage, mut rng: Rng) -> Self {
        let placements = [Placement::BesideVariable, Placement::InPool, Placement::OnOtherAxis];
        let placement = placements[rng.usize(..2 + usize::from(dialect.has_second_axis()))];
        let mut start = variable_cell(placement, VARIABLES).0;
        if placement != Placement::OnOtherAxis {
            start += POOL_SIZE * SCRATCH_WIDTH;
        }
        let mut arrays = Vec::new();
        for _ in 0..ARRAYS {
            let stride = rng.i32(3..6);
            arrays.push(Row::at(start, stride));
            start += stride * (ARRAY_LENGTH as i32 + 1);
        }
        let stack = Row::at(start, rng.i32(3..6));

        let mut out = Writer::new(dialect);
        if dialect.has_sevenits {
            for cell in 0..stack.marker.0 + PREPARED_STACK_DEPTH * stack.stride.0 {
                out.add(Point(cell, 0), -1);
            }
        }
        let clears_scratch = rng.u8(..3) == 0;
        let mut tapes = Vec::new();
        if storage != Storage::Rows {
            let is_on_line = rng.bool();
            for number in 0..=ARRAYS as i32 {
                let holder = if is_on_line { Point(-4 - number, 0) } else { Point(0, -1 - number) };
                let stride = [Point(1, 0), Point(-1, 0), Point(3, 0), Point(0, 1)][rng.usize(..4)];
                tapes.push(Tape { holder, stride, value: Point(rng.i32(0..2), 0) });
            }
        }
        let scratch_in_use = Vec::new();
        Self { out, rng, placement, clears_scratch, scratch_in_use, arrays, stack, storage, tapes }
    }

    pub fn length(&self) -> usize {
        self.out.text.len()
    }

    pub fn finish(self) -> String {
        self.out.text
    }

    pub fn block(&mut self, block: &[Operation]) {
        for operation in block {
            self.operation(operation);
            self.out.text.push('\n');
        }
    }

    fn operation(&mut self, operation: &Operation) {
        let placement = self.placement;
        let cell = |variable| variable_cell(placement, variable);
        match *operation {
            Operation::Set(to, value) => {
                self.out.clear(cell(to));
                self.out.add(cell(to), value.into());
            }
            Operation::Increase(to, by) => self.out.add(cell(to), by.into()),
            Operation::Add(to, from) => self.add(cell(to), cell(from), 1),
            Operation::Subtract(to, from) => self.add(cell(to), cell(from), -1),
            Operation::Multiply(to, a, b) => {
                self.out.clear(cell(to));
                self.repeat(cell(a), &|this| this.add(cell(to), cell(b), 1));
            }
            Operation::Less(to, a, b) => self.less(cell(to), cell(a), cell(b)),
            Operation::Equal(to, a, b) => self.equal(cell(to), cell(a), cell(b)),
            Operation::Divide { quotient, remainder, dividend, divisor } => {
                let operands = [quotient, remainder, dividend, divisor].map(cell);
                self.out.clear(cell(quotient));
                self.out.clear(cell(remainder));
                match self.rng.bool() {
                    true => self.divide_by_counting_down(operands),
                    false => self.divide_by_subtracting(operands),
                }
            }
            Operation::If(test, ref then, ref otherwise) => {
                let copy = self.copy(cell(test));
                self.branch(copy, &|this| this.block(then), &|this| this.block(otherwise));
                self.discard(copy);
            }
            Operation::While(test, ref body) => self.looped(cell(test), &|this| this.block(body)),
            Operation::Repeat(count, ref body) => {
                self.repeat(cell(count), &|this| this.block(body))
            }
            Operation::Recurse(calls, ref before, ref after) => {
                let passed = Vec::from_iter((0..PASSED_VARIABLES).map(cell));
                self.add_plainly(FRAME.calls, cell(calls), 1);
                self.looped(FRAME.calls, &|this| {
                    this.out.add(FRAME.calls, -1);
                    this.block(before);
                    FRAME.call(&mut this.out, &passed);
                });
                self.looped(FRAME.is_called, &|this| {
                    FRAME.back(&mut this.out, &passed);
                    this.block(after);
                });
            }
            Operation::Load { to, array, index } if self.storage != Storage::Rows => {
                let (tape, kept) = (self.tapes[array], self.scratch(cell(to)));
                self.out.clear(cell(to));
                self.at_element(tape, cell(index), &|this| {
                    tape.drain_to(&mut this.out, &[cell(to), kept]);
                    tape.fill_from(&mut this.out, kept);
                });
                self.release(kept);
            }
            Operation::Store { from, array, index } if self.storage != Storage::Rows => {
                let tape = self.tapes[array];
                self.at_element(tape, cell(index), &|this| {
                    tape.clear(&mut this.out);
                    this.copy_into(tape, cell(from));
                });
            }
            Operation::Push(from) if self.storage != Storage::Rows => {
                self.tapes[ARRAYS].step(&mut self.out, true);
                self.copy_into(self.tapes[ARRAYS], cell(from));
            }
            Operation::Pop(to) if self.storage != Storage::Rows => {
                self.out.clear(cell(to));
                self.tapes[ARRAYS].drain_to(&mut self.out, &[cell(to)]);
                self.tapes[ARRAYS].step(&mut self.out, false);
            }
            Operation::Load { to, array, index } => {
                self.load(cell(to), self.arrays[array], cell(index))
            }
            Operation::Store { from, array, index } => {
                self.store(cell(from), self.arrays[array], cell(index))
            }
            Operation::Push(from) => self.push(cell(from)),
            Operation::Pop(to) => self.pop(cell(to)),
            Operation::Read(to) => self.out.read(cell(to)),
            Operation::Write(from) => self.out.write(cell(from)),
        }
    }

    /// Returns a blank cell for a macro that works on `near`.
    fn scratch(&mut self, near: Point) -> Point {
        let pool = variable_cell(self.placement, VARIABLES).0;
        let mut places = Vec::new();
        if self.placement == Placement::BesideVariable && near.0 < pool {
            places.push(Point(near.0 - near.0 % (1 + SCRATCH_WIDTH) + 1, 0));
        }
        for slot in 0..POOL_SIZE {
            places.push(match self.placement {
                Placement::OnOtherAxis => Point(near.0, 1 + slot * SCRATCH_WIDTH),
                _ => Point(pool + slot * SCRATCH_WIDTH, 0),
            });
        }
        places.retain(|place| !self.scratch_in_use.contains(place));
        self.scratch_in_use.push(places[0]);
        if self.clears_scratch {
            self.out.clear(places[0]);
        }
        places[0]
    }

    /// Gives back a scratch cell that is blank.
    fn release(&mut self, scratch: Point) {
        self.scratch_in_use.retain(|&other| other != scratch);
    }

    /// Gives back a scratch cell that may not be blank.
    fn discard(&mut self, scratch: Point) {
        if !self.clears_scratch {
            self.out.clear(scratch);
        }
        self.release(scratch);
    }

    fn new_flag(&mut self, near: Point) -> Point {
        let flag = self.scratch(near);
        self.out.add(flag, 1);
        flag
    }

    fn looped(&mut self, cell: Point, body: Code) {
        self.out.open(cell);
        body(self);
        self.out.close(cell);
    }

    /// Runs the code once if the scratch cell is not zero, and gives the cell back.
    fn consume(&mut self, scratch: Point, then: Code) {
        self.looped(scratch, &|this| {
            this.out.clear(scratch);
            then(this);
        });
        self.release(scratch);
    }

    /// Runs the code if the scratch cell is 1 and not 0, and gives the cell back.
    fn consume_flag(&mut self, flag: Point, then: Code) {
        self.looped(flag, &|this| {
            this.out.add(flag, -1);
            then(this);
        });
        self.release(flag);
    }

    fn add_plainly(&mut self, to: Point, from: Point, factor: i32) {
        let kept = self.scratch(from);
        self.out.drain(from, &[(to, factor), (kept, 1)]);
        self.out.drain(kept, &[(from, 1)]);
        self.release(kept);
    }

    fn add(&mut self, to: Point, from: Point, factor: i32) {
        match self.rng.u8(..4) {
            0 => self.repeat(from, &|this| this.out.add(to, factor)),
            _ => self.add_plainly(to, from, factor),
        }
    }

    fn copy(&mut self, from: Point) -> Point {
        let copy = self.scratch(from);
        self.add_plainly(copy, from, 1);
        copy
    }

    /// Tests a scratch cell for zero, and leaves it as it was.
    fn branch(&mut self, tested: Point, then: Code, otherwise: Code) {
        match self.rng.u8(..if self.storage == Storage::Frames { 2 } else { 3 }) {
            0 => self.branch_by_copying(tested, then, otherwise),
            1 => self.branch_by_flag(tested, then, otherwise),
            _ => self.branch_by_moving(tested, then, otherwise),
        }
    }

    fn branch_by_copying(&mut self, tested: Point, then: Code, otherwise: Code) {
        let (is_zero, copy) = (self.new_flag(tested), self.copy(tested));
        self.consume(copy, &|this| {
            this.out.add(is_zero, -1);
            then(this);
        });
        self.consume_flag(is_zero, otherwise);
    }

    fn branch_by_flag(&mut self, tested: Point, then: Code, otherwise: Code) {
        let (is_zero, is_nonzero) = (self.new_flag(tested), self.scratch(tested));
        let kept = self.scratch(tested);
        self.looped(tested, &|this| {
            this.out.drain(tested, &[(kept, 1)]);
            this.out.add(is_zero, -1);
            this.out.add(is_nonzero, 1);
        });
        self.out.drain(kept, &[(tested, 1)]);
        self.release(kept);
        self.consume_flag(is_nonzero, then);
        self.consume_flag(is_zero, otherwise);
    }

    /// Either way ends on the second cell after the tested one.
    fn branch_by_moving(&mut self, tested: Point, then: Code, otherwise: Code) {
        let step = if self.placement == Placement::OnOtherAxis { Point(0, 1) } else { Point(1, 0) };
        let (flag, landing) = (tested + step, tested + step + step);
        if self.clears_scratch {
            self.out.clear(landing);
            self.out.clear(flag);
        }
        self.out.add(flag, 1);
        self.out.open(tested);
        then(self);
        self.out.add(flag, -1);
        self.out.close_elsewhere(flag, tested);
        self.out.open(flag);
        self.out.add(flag, -1);
        otherwise(self);
        self.out.close(landing);
    }

    /// Runs the body as many times as the cell says.
    fn repeat(&mut self, count: Point, body: Code) {
        let left = self.copy(count);
        let count_one = |this: &mut Self| {
            this.out.add(left, -1);
            body(this);
        };
        match self.rng.u8(..5) {
            0 | 1 => self.looped(left, &count_one),
            2 => self.looped(left, &|this| {
                body(this);
                this.out.add(left, -1);
            }),
            3 => self.until_stopped(left, &|this, stop| this.branch(left, &count_one, stop)),
            _ => {
                let (done, difference) = (self.scratch(left), self.copy(left));
                self.consume(difference, &|this| {
                    body(this);
                    this.out.add(done, 1);
                    this.add_plainly(difference, left, 1);
                    this.add_plainly(difference, done, -1);
                });
                self.discard(done);
                return self.discard(left);
            }
        }
        self.release(left);
    }

    /// A loop on a flag. Its body is given the code that lowers the flag.
    fn until_stopped(&mut self, near: Point, body: &dyn Fn(&mut Self, Code)) {
        let flag = self.new_flag(near);
        self.looped(flag, &|this| body(this, &|this| this.out.add(flag, -1)));
        self.release(flag);
    }

    fn equal(&mut self, to: Point, a: Point, b: Point) {
        let difference = self.copy(a);
        self.add(difference, b, -1);
        self.out.clear(to);
        self.branch(difference, &|_| {}, &|this| this.out.add(to, 1));
        self.discard(difference);
    }

    fn less(&mut self, to: Point, a: Point, b: Point) {
        self.out.clear(to);
        let x = self.copy(a);
        let count_x_down = |this: &mut Self| this.out.add(x, -1);
        let set_result = |this: &mut Self| this.out.add(to, 1);
        match self.rng.u8(..3) {
            // What is left of `b` after `a` has run out is counted.
            0 => {
                let excess = self.scratch(b);
                self.repeat(b, &|this| {
                    this.branch(x, &count_x_down, &|this| this.out.add(excess, 1))
                });
                self.consume(excess, &set_result);
            }
            // The copy of `a` passes zero at most once.
            1 => self.repeat(b, &|this| {
                this.branch(x, &|_| {}, &set_result);
                count_x_down(this);
            }),
            // The loop stops as soon as either runs out.
            _ => {
                let y = self.copy(b);
                self.until_stopped(y, &|this, stop| {
                    let count_both_down = |this: &mut Self| {
                        count_x_down(this);
                        this.out.add(y, -1);
                    };
                    let stop_with_result = |this: &mut Self| {
                        set_result(this);
                        stop(this);
                    };
                    this.branch(
                        y,
                        &|this| this.branch(x, &count_both_down, &stop_with_result),
                        stop,
                    );
                });
                self.discard(y);
            }
        }
        self.discard(x);
    }

    fn divide_by_counting_down(&mut self, [quotient, remainder, dividend, divisor]: [Point; 4]) {
        let (countdown, reloads_from_remainder) = (self.copy(divisor), self.rng.bool());
        let reload = |this: &mut Self| {
            if reloads_from_remainder {
                this.out.drain(remainder, &[(countdown, 1)]);
            } else {
                this.out.clear(remainder);
                this.add_plainly(countdown, divisor, 1);
            }
            this.out.add(quotient, 1);
        };
        self.repeat(dividend, &|this| {
            this.out.add(remainder, 1);
            this.out.add(countdown, -1);
            this.branch(countdown, &|_| {}, &reload);
        });
        self.discard(countdown);
    }

    fn divide_by_subtracting(&mut self, [quotient, remainder, dividend, divisor]: [Point; 4]) {
        self.add_plainly(remainder, dividend, 1);
        let subtract = |this: &mut Self| {
            this.add(remainder, divisor, -1);
            this.out.add(quotient, 1);
        };
        let if_it_fits = |this: &mut Self, then: Code, otherwise: Code| {
            let is_less = this.scratch(remainder);
            this.less(is_less, remainder, divisor);
            this.branch(is_less, otherwise, then);
            this.discard(is_less);
        };
        if self.rng.bool() {
            return self.until_stopped(remainder, &|this, stop| if_it_fits(this, &subtract, stop));
        }
        let fits = self.scratch(remainder);
        let work_out = |this: &mut Self| if_it_fits(this, &|this| this.out.add(fits, 1), &|_| {});
        work_out(self);
        self.consume_flag(fits, &|this| {
            subtract(this);
            work_out(this);
        });
    }

    /// Steps a tape out to an element, runs the code, and steps it back.
    fn at_element(&mut self, tape: Tape, index: Point, work: Code) {
        let seek = |this: &mut Self, is_forward| {
            let count = this.copy(index);
            tape.seek(&mut this.out, count, is_forward);
            this.release(count);
        };
        seek(self, true);
        work(self);
        seek(self, false);
    }

    fn copy_into(&mut self, tape: Tape, from: Point) {
        let copy = self.copy(from);
        tape.fill_from(&mut self.out, copy);
        self.release(copy);
    }

    /// Runs the code at each marked element from the first on, and stops at the first that is not marked.
    fn walk_out(&mut self, row: Row, body: Code) {
        self.out.open(row.marker);
        body(self);
        self.out.close_elsewhere(row.marker + row.stride, row.marker);
    }

    /// Runs the code at each marked element before this one, and names that as the element before the first.
    fn walk_back(&mut self, row: Row, body: Code) {
        let behind = row.marker - row.stride;
        self.out.open(behind);
        body(self);
        self.out.close_elsewhere(behind - row.stride, behind);
    }

    /// Counts the index down on the way to its element, and leaves a trail of marks.
    fn seek(&mut self, row: Row, index: Point, on_the_way: Code) {
        self.add_plainly(row.marker, index, 1);
        self.walk_out(row, &|this| {
            this.out.add(row.marker, -1);
            this.out.drain(row.marker, &[(row.marker + row.stride, 1)]);
            this.out.add(row.marker, 1);
            on_the_way(this);
        });
    }

    fn carry_out(&mut self, row: Row) {
        self.out.drain(row.carried, &[(row.carried + row.stride, 1)]);
    }

    fn carry_back(&mut self, row: Row) {
        self.out.drain(row.carried, &[(row.carried - row.stride, 1)]);
    }

    fn store(&mut self, from: Point, row: Row, index: Point) {
        self.add_plainly(row.carried, from, 1);
        self.seek(row, index, &|this| this.carry_out(row));
        self.out.clear(row.value);
        self.out.drain(row.carried, &[(row.value, 1)]);
        self.walk_back(row, &|this| this.out.add(row.marker - row.stride, -1));
    }

    fn load(&mut self, to: Point, row: Row, index: Point) {
        self.seek(row, index, &|_| {});
        self.out.drain(row.value, &[(row.carried, 1), (row.marker, 1)]);
        self.out.drain(row.marker, &[(row.value, 1)]);
        self.walk_back(row, &|this| {
            this.out.add(row.marker - row.stride, -1);
            this.carry_back(row);
        });
        self.out.clear(to);
        self.out.drain(row.carried, &[(to, 1)]);
    }

    /// The value is either carried to the top, or taken there by one round trip for each unit.
    fn push(&mut self, from: Point) {
        let (row, is_carried) = (self.stack, self.rng.bool());
        if is_carried {
            self.add_plainly(row.carried, from, 1);
            self.walk_out(row, &|this| this.carry_out(row));
            self.out.drain(row.carried, &[(row.value, 1)]);
        } else {
            self.walk_out(row, &|_| {});
        }
        self.out.add(row.marker, 1);
        self.walk_back(row, &|_| {});
        if !is_carried {
            let left = self.copy(from);
            self.looped(left, &|this| {
                this.out.add(left, -1);
                this.walk_out(row, &|_| {});
                this.out.add(row.value - row.stride, 1);
                this.walk_back(row, &|_| {});
            });
            self.release(left);
        }
    }

    fn pop(&mut self, to: Point) {
        let row = self.stack;
        self.walk_out(row, &|_| {});
        self.out.rename(row.marker - row.stride, row.marker);
        self.out.drain(row.value, &[(row.carried, 1)]);
        self.out.add(row.marker, -1);
        self.walk_back(row, &|this| this.carry_back(row));
        self.out.clear(to);
        self.out.drain(row.carried, &[(to, 1)]);
    }
}

fn variable_cell(placement: Placement, variable: Variable) -> Point {
    let spacing = if placement == Placement::BesideVariable { 1 + SCRATCH_WIDTH } else { 1 };
    Point(variable as i32 * spacing, 0)
}

//! A pass, and the plan that says which are run and how much each may do.

use super::context::{Context, Memos};
use super::rewrite::{OnBody, in_every_tape};
use crate::budget::Budget;
use crate::host::Host;
use crate::ir::{Effects, Program};
use crate::options::OptLevel;
use crate::switches::Switches;
use crate::tuning::Threshold;

/// What any one pass may do. Real programs take a tenth of this at most.
const BASE_BUDGET: Threshold = Threshold::new(4_000_000, 0..=4000);
const BUDGET_PER_TOKEN: Threshold = Threshold::new(100, 0..=8);

/// Passes that feed each other take turns this often at most,
const MAX_ROUNDS: usize = 4;
/// and only while each turn takes off one part in so many of the program's size.
const LEAST_GAIN: usize = 100;

#[derive(Clone, Copy)]
pub struct Plan {
    pub switches: Switches,
    pub level: OptLevel,
    /// Whether memory must be as the source leaves it, even where the program itself cannot tell.
    pub is_memory_seen: bool,
    /// Whether the statements of different places in the source must stay apart.
    pub keeps_lines: bool,
    /// The work allowed to each pass.
    pub budget: u64,
}

impl Plan {
    /// Every pass of the level, for a source of so many tokens.
    pub fn new(level: OptLevel, tokens: usize) -> Self {
        let budget = BASE_BUDGET.get() as u64 + BUDGET_PER_TOKEN.get() as u64 * tokens as u64;
        let switches = Switches::default();
        Self { switches, level, is_memory_seen: false, keeps_lines: false, budget }
    }

    /// A pass that runs out of budget, or finds nothing to do, leaves the program as it was.
    pub fn follow(&self, passes: &[Pass], program: Program, host: &impl Host) -> Program {
        self.follow_watched(passes, program, host, &mut |_, _| {})
    }

    /// The same, and shows `watch` the program after each pass.
    pub fn follow_watched(
        &self,
        passes: &[Pass],
        mut program: Program,
        host: &impl Host,
        watch: &mut dyn FnMut(&str, &Program),
    ) -> Program {
        let memos = Memos::new();
        let mut run = |pass: &Pass, program: &mut Program| {
            if self.includes(pass) {
                self.run(pass, program, &memos, host);
            }
            watch(pass.name, program);
        };
        for (i, pass) in passes.iter().enumerate() {
            if pass.feeds == 0 {
                run(pass, &mut program);
                continue;
            }
            for _ in 0..MAX_ROUNDS {
                let before = Effects::of(&program.body);
                run(pass, &mut program);
                let after = Effects::of(&program.body);
                if after.size >= before.size - before.size / LEAST_GAIN {
                    break;
                }
                passes[i - pass.feeds..i].iter().for_each(|fed| run(fed, &mut program));
                if Effects::of(&program.body).usual_loops >= after.usual_loops {
                    break;
                }
            }
        }
        program
    }

    fn run(&self, pass: &Pass, program: &mut Program, memos: &Memos, host: &impl Host) {
        let budget = if pass.is_required { Budget::unlimited() } else { Budget::of(self.budget) };
        host.stage(pass.name, || {
            let (machine, switches) = (&program.machine, self.switches);
            let cx = Context { machine, switches, budget: &budget, memos };
            if let Some(result) = pass.apply(&cx, program).filter(|_| !budget.has_run_out()) {
                *program = result;
                memos.interner.intern_all(&mut program.body);
            }
            host.note_work(budget.spent());
        });
        #[cfg(debug_assertions)]
        crate::analysis::verify::assert_valid(program, pass.name);
    }

    fn includes(&self, pass: &Pass) -> bool {
        pass.level <= self.level
            && (pass.is_required || self.switches.is_on(pass.name))
            && !(pass.disturbs_memory && self.is_memory_seen)
            && !(pass.merges_lines && self.keeps_lines)
    }
}

pub struct Pass {
    pub name: &'static str,
    /// The lowest level that runs it.
    level: OptLevel,
    /// Whether later passes would be unsound without it, so that it cannot be given up.
    pub is_required: bool,
    disturbs_memory: bool,
    merges_lines: bool,
    /// So many passes before it run again on its result, and then it runs again if they have removed a loop.
    feeds: usize,
    run: Run,
}

/// It may change the machine too.
type OnProgram = fn(&Context, &Program) -> Option<Program>;

enum Run {
    OnBody(OnBody),
    OnProgram(OnProgram),
}

impl Pass {
    pub(super) const fn new(name: &'static str, level: OptLevel, run: OnBody) -> Self {
        Self::running(name, level, Run::OnBody(run))
    }

    pub(super) const fn on_program(name: &'static str, level: OptLevel, run: OnProgram) -> Self {
        Self::running(name, level, Run::OnProgram(run))
    }

    const fn running(name: &'static str, level: OptLevel, run: Run) -> Self {
        let (is_required, disturbs_memory, merges_lines) = (false, false, false);
        Self { name, level, is_required, disturbs_memory, merges_lines, feeds: 0, run }
    }

    pub(super) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(super) const fn feeding(self, passes: usize) -> Self {
        Self { feeds: passes, ..self }
    }

    pub(super) const fn if_memory_is_unseen(self) -> Self {
        Self { disturbs_memory: true, ..self }
    }

    pub(super) const fn if_lines_may_merge(self) -> Self {
        Self { merges_lines: true, ..self }
    }

    fn apply(&self, cx: &Context, program: &Program) -> Option<Program> {
        let stmts = cx.budget.read(&program.body)?;
        match self.run {
            Run::OnBody(run) => Some(program.with_body(in_every_tape(cx, stmts, run)?)),
            Run::OnProgram(run) => run(cx, program),
        }
    }
}

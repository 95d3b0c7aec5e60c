//! Decides which blocks are worth optimising, and which stand in more than one place.
//!
//! Optimising takes about a thousand times as long as the baseline generator, and most of a large program
//! hardly runs. So blocks are ranked by how often the profiler ran them, and taken until a budget is spent. The
//! profiler sees only the start of a run, so in a program of modest size a loop is also hot unless it was seen to be rare.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Settings;
use crate::ir::{Assignment, Block, Kind, Stmt, walk, walk_at_home};
use crate::options::OptLevel;
use crate::switches;
use crate::tuning::Threshold;

/// A program up to this size is optimised whole. The alternative is the baseline generator where there is
/// one, and otherwise level 0, whose code is several times slower.
const WHOLE_SIZE: Threshold = Threshold::new(4_000, 0..=40);
const WHOLE_SIZE_WITH_BASELINE: Threshold = Threshold::new(800, 0..=40);
/// Guards, and the copies of code for use near a wall, may make such a program this many times as large.
const MAX_GROWTH_FROM_WALLS: usize = 3;
const HOT_BUDGET: Threshold = Threshold::new(40_000, 0..=60);
const HOT_BUDGET_WITH_BASELINE: Threshold = Threshold::new(1_600, 0..=60);

/// A program up to this size, without its fallbacks, has this further budget for the loops that may be hot later on.
const MODEST_SIZE: Threshold = Threshold::new(12_000, 0..=80);
const BENEFIT_OF_DOUBT: Threshold = Threshold::new(2_500, 0..=40);
/// A block is rare if one around it ran this many times as often, and that was no chance.
const RARITY: u32 = 16;
const MIN_RUNS_TO_TELL: u32 = 64;

/// A block up to this size costs less to write again than to call.
const MAX_COPIED_SIZE: Threshold = Threshold::new(24, 0..=4);
/// The same for an assignment in cold code, unless it stands in this many places.
const MAX_COPIED_WEIGHT: Threshold = Threshold::new(12, 0..=4);
const MIN_PLACES: Threshold = Threshold::new(6, 1..=2);
/// The profiler's work in a block, below which it counts as never having run.
const MIN_WORK: Threshold = Threshold::new(2_000, 0..=8);

/// LLVM's time goes on branches, and in placing blocks it is more than linear in their number.
const COST_PER_BLOCK: usize = 6;

/// What a loop that the profiler never reached is taken to multiply frequency by, and up to what depth.
const GUESSED_ITERATIONS: u32 = 4;
const MAX_GUESSED_DEPTH: usize = 5;

#[derive(Default)]
pub struct Heat {
    /// If so, every block is hot and none is shared.
    pub is_whole: bool,
    pub is_all_hot: bool,
    /// What `;` or `:` costs in hot code, beyond its size in the IR.
    level_change_cost: usize,
    hot: FxHashSet<Block>,
    shared: FxHashSet<Block>,
    /// How often each long assignment stands in the program.
    assignments: FxHashMap<Assignment, usize>,
}

impl Heat {
    pub fn of(program: &[Stmt], settings: &Settings, level_change_cost: usize) -> Self {
        let (whole_size, budget) = match settings.has_baseline {
            true => (WHOLE_SIZE_WITH_BASELINE, HOT_BUDGET_WITH_BASELINE),
            false => (WHOLE_SIZE, HOT_BUDGET),
        };
        let only_prints = program.iter().all(|stmt| matches!(stmt.kind, Kind::Print(_)));
        if settings.level == OptLevel::None || (only_prints && settings.has_baseline) {
            return Self::default();
        }
        let size_without_walls: usize = program.iter().map(Stmt::free_size).sum();
        let size: usize = program.iter().map(Stmt::size).sum();
        let mut heat = Self { level_change_cost, ..Self::default() };
        let mut size = size_without_walls.max(size / MAX_GROWTH_FROM_WALLS);
        if size <= whole_size.get() {
            walk_at_home(program, &mut |stmt, _| size += heat.hidden_cost(stmt));
        }
        if size <= whole_size.get() {
            return Self { is_whole: true, is_all_hot: true, ..heat };
        }

        heat.is_all_hot =
            settings.level == OptLevel::Whole || !settings.switches.is_on(switches::TIERS);
        let mut frequencies: FxHashMap<&Block, u32> = FxHashMap::default();
        let mut blocks = Vec::new();
        walk(program, &mut |stmt, depth| {
            let depth = depth + usize::from(matches!(stmt.kind, Kind::Loop(_)));
            if let Kind::Assign(assignment) = &stmt.kind
                && assignment.weight() > MAX_COPIED_WEIGHT.get()
            {
                *heat.assignments.entry(assignment.clone()).or_default() += 1;
            }
            for block in stmt.blocks() {
                match frequencies.insert(block, heat.frequency(block, depth, settings)) {
                    Some(_) => _ = heat.shared.insert(block.clone()),
                    None => blocks.push(block),
                }
            }
        });
        blocks.retain(|block| frequencies[block] > 1);
        blocks.sort_by_key(|block| std::cmp::Reverse(frequencies[block]));
        heat.take(blocks, budget.get());

        if settings.level >= OptLevel::Full
            && program.iter().map(Stmt::usual_size).sum::<usize>() <= MODEST_SIZE.get()
        {
            let mut doubtful = Vec::new();
            list_doubtful(program, 0, 0, &mut doubtful);
            doubtful.sort_by_key(|&(depth, _)| std::cmp::Reverse(depth));
            heat.take(doubtful.into_iter().map(|(_, block)| block), BENEFIT_OF_DOUBT.get());
        }
        heat
    }

    /// Makes hot as many of the blocks as the budget allows, in order.
    fn take<'a>(&mut self, blocks: impl IntoIterator<Item = &'a Block>, mut budget: usize) {
        for block in blocks {
            if let Some(left) = budget.checked_sub(self.cost(block))
                && self.hot.insert(block.clone())
            {
                budget = left;
            }
        }
    }

    pub fn is_hot(&self, block: &Block) -> bool {
        self.is_all_hot || self.hot.contains(block)
    }

    pub fn is_common(&self, assignment: &Assignment) -> bool {
        self.assignments.get(assignment).is_some_and(|&places| places >= MIN_PLACES.get())
    }

    pub fn is_shared(&self, block: &Block) -> bool {
        self.shared.contains(block)
    }

    /// How often a block runs, as measured or guessed. The baseline's code is too good to replace on a guess.
    fn frequency(&self, block: &Block, depth: usize, settings: &Settings) -> u32 {
        let counts = block.counts().get();
        let work = || (counts.runs as usize).saturating_mul(self.cost(block));
        match settings.has_baseline {
            true if work() < MIN_WORK.get() => 0,
            false if counts.reached == 0 => {
                GUESSED_ITERATIONS.pow(depth.min(MAX_GUESSED_DEPTH) as u32)
            }
            _ => counts.runs,
        }
    }

    /// What optimising a block takes, with the small blocks that are written inside it.
    fn cost(&self, block: &Block) -> usize {
        2 + self.cost_within(block)
    }

    fn cost_within(&self, block: &Block) -> usize {
        let mut cost = 0;
        for stmt in block.stmts() {
            cost += self.own_cost(stmt);
            for inner in stmt.blocks().filter(|inner| is_small(inner)) {
                cost += self.cost_within(inner);
            }
        }
        cost
    }

    /// What optimising a statement takes, leaving its blocks aside.
    pub fn own_cost(&self, stmt: &Stmt) -> usize {
        let blocks = stmt.blocks().count();
        stmt.own_size() + self.hidden_cost(stmt) + (COST_PER_BLOCK + blocks / 4) * blocks
    }

    /// The part of that which only the storage knows of.
    pub fn hidden_cost(&self, stmt: &Stmt) -> usize {
        if matches!(stmt.kind, Kind::Enter | Kind::Leave) { self.level_change_cost } else { 0 }
    }
}

/// Lists the blocks in loops that the profile has not shown to be rare, each with the number of loops around it.
/// `most_runs` is that of the busiest block around the statements.
fn list_doubtful<'a>(
    stmts: &'a [Stmt],
    depth: usize,
    most_runs: u32,
    list: &mut Vec<(usize, &'a Block)>,
) {
    for stmt in stmts {
        let depth = depth + usize::from(matches!(stmt.kind, Kind::Loop(_)));
        if let Kind::Visit(visit) = &stmt.kind {
            list_doubtful(visit.body.stmts(), depth, most_runs, list);
        }
        for block in stmt.blocks() {
            let runs = block.counts().get().runs;
            let is_rare = most_runs >= MIN_RUNS_TO_TELL && runs < most_runs / RARITY;
            if is_rare || block.is_fallback() {
                continue;
            }
            if depth > 0 {
                list.push((depth, block));
            }
            list_doubtful(block.stmts(), depth, most_runs.max(runs), list);
        }
    }
}

pub fn is_small(block: &Block) -> bool {
    block.effects().size <= MAX_COPIED_SIZE.get()
}

//! What lowering needs to know of the options and the target.

use core::time::Duration;

use crate::options::{Backend, Emit, OptLevel, Options};
use crate::switches::Switches;
use crate::target::Target;

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: OptLevel,
    pub switches: Switches,
    pub line_checks: LineChecks,
    /// Whether storage may count on them, unless whoever compiles emitted C turns them off.
    pub has_guard_pages: bool,
    /// The widest comparison that the target does at once; 0 if it has no vectors.
    pub vector_bytes: u32,
    pub max_memory: u64,
    pub time_limit: Option<Duration>,
    pub max_output: Option<u64>,
    pub has_lines: bool,
    /// Whether cold code goes to the baseline generator.
    pub has_baseline: bool,
    /// Whether the target has nested blocks in place of jumps.
    pub is_structured: bool,
    /// Whether loops give the runtime a turn now and then, for want of a timer.
    pub polls: bool,
    /// Whether the source has a grid, even if its cells have been laid on a tape.
    pub is_on_grid: bool,
    pub dumps_memory: bool,
    pub is_profiled: bool,
    pub takes_over: bool,
    pub is_library: bool,
    /// Whether a person is to read the code, and whether it is to quote the source's lines.
    pub is_for_reading: bool,
    pub quotes_source: bool,
    /// What to tell a user whose pointer runs back, or forward, until memory is full.
    pub runaway_advice: Option<[&'static str; 2]>,
}

/// How the ends of the line are noticed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineChecks {
    GuardPages,
    Explicit,
    /// The C preprocessor chooses between the other two.
    Portable,
}

/// What is to turn LIR into code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generator {
    /// The baseline for cold code, and either back end for the rest.
    Baseline,
    Alone(Backend),
}

impl Settings {
    pub fn new(options: &Options, target: &Target, generator: Generator) -> Self {
        let is_library = options.library.is_some();
        // A debugger would stop at every fault on a guard page, and a library may not handle one.
        let may_fault = !options.debug_info && !is_library;
        let has_guard_pages = target.has_guard_pages() && may_fault;
        let line_checks = match generator {
            Generator::Alone(Backend::C) if may_fault => LineChecks::Portable,
            _ if has_guard_pages => LineChecks::GuardPages,
            _ => LineChecks::Explicit,
        };
        let may_lack_timers = target.is_windows() || options.emit == Emit::C;
        Self {
            level: options.level(),
            switches: Switches::default(),
            line_checks,
            has_guard_pages,
            vector_bytes: if target.has_vectors() { 16 } else { 0 },
            max_memory: options.max_memory,
            time_limit: options.time_limit,
            max_output: options.max_output,
            has_lines: options.debug_info,
            has_baseline: generator == Generator::Baseline,
            is_structured: target.is_wasm(),
            polls: target.is_wasm()
                || is_library
                || (options.time_limit.is_some() && may_lack_timers),
            is_on_grid: false,
            dumps_memory: options.dump_memory,
            is_profiled: options.is_profiled,
            takes_over: options.takes_over,
            is_library,
            is_for_reading: matches!(options.emit, Emit::C | Emit::Llvm) && !options.debug_info,
            quotes_source: false,
            runaway_advice: None,
        }
    }

    /// Whether code may be copied and reshaped for speed, which would confuse a debugger.
    pub fn is_tuned(&self) -> bool {
        self.level >= OptLevel::Full && !self.has_lines
    }

    /// Whether it is for a reader who has not asked for speed, and so has one copy of each loop and no odds.
    pub fn is_plain(&self) -> bool {
        self.is_for_reading && !self.is_tuned()
    }

    /// Every branch costs a structured target's compiler dear, so cold code leaves its checks to the runtime.
    pub fn calls_to_check(&self) -> bool {
        self.is_structured && self.level > OptLevel::None
    }
}

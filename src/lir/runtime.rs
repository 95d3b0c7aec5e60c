//! The runtime as generated code sees it. The headers in `c_runtime/` say what each routine does.

use super::{Type, Value};
use crate::ir::Locals;

/// Parameters are pointers and indexes, so a call's arguments give its signature.
#[derive(Clone, Copy, PartialEq)]
pub struct Routine {
    /// The header that declares it.
    pub part: &'static str,
    pub name: &'static str,
    pub result: Option<Type>,
    pub returns: bool,
}

impl Routine {
    const fn new(part: &'static str, name: &'static str, result: Option<Type>) -> Self {
        Self { part, name, result, returns: true }
    }

    const fn fatal(part: &'static str, name: &'static str) -> Self {
        Self { part, name, result: None, returns: false }
    }

    /// Whether it finds or makes room for cells.
    pub fn is_storage(&self) -> bool {
        ["line", "circle", "window", "tapes", "visits", "turning", "space"].contains(&self.part)
    }

    pub fn call(self, arguments: impl Into<Vec<Value>>) -> Value {
        Value::Runtime(self.into(), arguments.into().into())
    }
}

const NUMBER: Option<Type> = Some(Type::Index);
const POINTER: Option<Type> = Some(Type::Pointer);

pub const OPEN_STREAMS: Routine = Routine::new("output", "bf_open_streams", None);
pub const PUT: Routine = Routine::new("output", "bf_put", None);
pub const PUT_BYTES: Routine = Routine::new("output", "bf_put_bytes", None);
pub const LIMIT_OUTPUT: Routine = Routine::new("output", "bf_limit_output", None);
pub const LIMIT_TIME: Routine = Routine::new("time_limit", "bf_limit_time", None);
pub const POLL: Routine = Routine::new("polling", "bf_poll", None);
pub const START_SAMPLING: Routine = Routine::new("sampling", "bf_start_sampling", None);
pub const FINISH: Routine = Routine::new("ending", "bf_finish", None);
pub const IS_ASKED_TO_STOP: Routine = Routine::new("signals", "bf_is_asked_to_stop", NUMBER);
pub const STOP: Routine = Routine::fatal("ending", "bf_stop");
pub const GET: Routine = Routine::new("input", "bf_get", NUMBER);
pub const PREPEND_INPUT: Routine = Routine::new("input", "bf_prepend_input", None);
pub const TAKE_OVER: Routine = Routine::new("handover", "bf_take_over", None);
pub const MAKE_INPUT_RAW: Routine = Routine::new("terminal", "bf_make_input_raw", None);
pub const GET_TEXT: Routine = Routine::new("text", "bf_get_text", NUMBER);
pub const GET_UTF8: Routine = Routine::new("text", "bf_get_utf8", NUMBER);
pub const PUT_UTF8: Routine = Routine::new("text", "bf_put_utf8", None);
pub const GET_NUMBER: Routine = Routine::new("text", "bf_get_number", NUMBER);
pub const PUT_NUMBER: Routine = Routine::new("number", "bf_put_number", None);
pub const GET_FIRST_OF_LINE: Routine = Routine::new("input", "bf_get_first_of_line", NUMBER);
pub const PUT_CHARACTER_OR_NUMBER: Routine =
    Routine::new("number", "bf_put_character_or_number", None);
pub const GET_SEVENIT: Routine = Routine::new("sevenits", "bf_get_sevenit", NUMBER);
pub const GET_DIGIT: Routine = Routine::new("sevenits", "bf_get_digit", NUMBER);
pub const PUT_SEVENIT: Routine = Routine::new("sevenits", "bf_put_sevenit", None);
pub const PUT_SEVENITS: Routine = Routine::new("sevenits", "bf_put_sevenits", None);
pub const FINISH_SEVENITS: Routine = Routine::new("sevenits", "bf_finish_sevenits", None);
pub const FAIL_AT: Routine = Routine::fatal("faults", "bf_fail_at");
pub const OPEN_WALLS: Routine = Routine::new("faults", "bf_open_walls", None);
pub const FALL: Routine = Routine::fatal("faults", "bf_fall");
pub const OPEN_MEMORY: Routine = Routine::new("state", "bf_open_memory", None);
pub const HOST_MEMORY: Routine = Routine::new("call", "bf_host_memory", NUMBER);
#[cfg(feature = "llvm")]
pub const THREAD_REGISTERS: Routine = Routine::new("call", "bf_thread_registers", POINTER);
pub const WATCH_GROWTH: Routine = Routine::new("growth", "bf_watch_growth", None);
pub const LINE_OPEN_PORTABLY: Routine = Routine::new("guarded_line", "bf_line_open", POINTER);
pub const LINE_OPEN_GUARDED: Routine =
    Routine::new("guarded_line", "bf_line_open_with_guard_pages", POINTER);
pub const SPARSE_LINE_OPEN_PORTABLY: Routine =
    Routine::new("sparse_line", "bf_sparse_line_open", POINTER);
pub const SPARSE_LINE_OPEN_GUARDED: Routine =
    Routine::new("sparse_line", "bf_sparse_line_open_with_guard_pages", POINTER);
pub const LINE_OPEN_CHECKED: Routine = Routine::new("line", "bf_line_open_checked", POINTER);
pub const LINE_ADVISE: Routine = Routine::new("line", "bf_line_advise", None);
pub const LINE_MOVE: Routine = Routine::new("line", "bf_line_move", POINTER);
pub const LINE_GET: Routine = Routine::new("line", "bf_line_get", NUMBER);
pub const LINE_SET: Routine = Routine::new("line", "bf_line_set", POINTER);
pub const KEEP_ON_LINE: Routine = Routine::new("guarded_line", "bf_keep_on_line", POINTER);
pub const SCAN: Routine = Routine::new("scan", "bf_scan", POINTER);
pub const CIRCLE_OPEN: Routine = Routine::new("circle", "bf_circle_open", POINTER);
pub const CIRCLE_MOVE: Routine = Routine::new("circle", "bf_circle_move", POINTER);
pub const WINDOW_OPEN: Routine = Routine::new("window", "bf_window_open", POINTER);
pub const WINDOW_REACH: Routine = Routine::new("window", "bf_window_reach", POINTER);
pub const WINDOW_GET: Routine = Routine::new("window", "bf_window_get", NUMBER);
pub const WINDOW_SET: Routine = Routine::new("window", "bf_window_set", POINTER);
pub const WINDOW_ENTER: Routine = Routine::new("tapes", "bf_window_enter", POINTER);
pub const WINDOW_LEAVE: Routine = Routine::new("tapes", "bf_window_leave", POINTER);
pub const TAPE_NEW: Routine = Routine::new("visits", "bf_tape_new", NUMBER);
pub const TAPE_FREE_IF_AS_NEW: Routine = Routine::new("visits", "bf_tape_free_if_as_new", NUMBER);
pub const TURNING_OPEN: Routine = Routine::new("turning", "bf_turning_open", POINTER);
pub const TURNING_TURN: Routine = Routine::new("turning", "bf_turning_turn", None);
pub const TURNING_MOVE: Routine = Routine::new("turning", "bf_turning_move", POINTER);
pub const TURNING_GET: Routine = Routine::new("turning", "bf_turning_get", NUMBER);
pub const TURNING_SET: Routine = Routine::new("turning", "bf_turning_set", POINTER);
pub const SPACE_OPEN: Routine = Routine::new("space", "bf_space_open", POINTER);
pub const SPACE_NEAR: Routine = Routine::new("space", "bf_space_near", POINTER);
pub const SPACE_MOVE: Routine = Routine::new("space", "bf_space_move", POINTER);
pub const SPACE_ENTER: Routine = Routine::new("space", "bf_space_enter", POINTER);
pub const SPACE_LEAVE: Routine = Routine::new("space", "bf_space_leave", POINTER);
pub const VIEW_LINE: Routine = Routine::new("line_view", "bf_view_line", None);
pub const VIEW_CIRCLE: Routine = Routine::new("circle_view", "bf_view_circle", None);
pub const VIEW_SIGNED: Routine = Routine::new("view", "bf_view_signed", None);
pub const VIEW_WINDOW: Routine = Routine::new("window_view", "bf_view_window", None);
pub const VIEW_TURNING: Routine = Routine::new("turning_view", "bf_view_turning", None);
pub const VIEW_SPACE: Routine = Routine::new("space_view", "bf_view_space", None);
pub const LOOK_AT: Routine = Routine::new("view", "bf_look_at", None);
pub const LOOK_AWAY: Routine = Routine::new("view", "bf_look_away", None);
pub const SHOW_POSITION: Routine = Routine::new("inspect", "bf_show_position", None);
pub const SHOW_CELL: Routine = Routine::new("inspect", "bf_show_cell", None);
pub const TRACE: Routine = Routine::new("inspect", "bf_trace", None);
pub const DUMP: Routine = Routine::new("dump", "bf_dump", None);
pub const DUMP_AT_ANY_END: Routine = Routine::new("dump", "bf_dump_at_any_end", None);

pub const MAX_WINDOW_AXES: usize = 8;
/// What a site takes for the address of the tape within it.
pub const TAPE_ADDRESS_BYTES: i64 = 8;
/// What `bf_scan` compares at once.
pub const LONG_SCAN_BYTES: u32 = 64;

/// What a profiled program counts of a loop. Each number and the next are kinds of sample, as `sampling.h` describes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LoopCount {
    HotEntries = 4,
    ColdEntries = 6,
    Iterations = 8,
}

/// A word of `bf_registers`, described in `registers.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Filled,
    /// The address of the current tape's window.
    Window,
    Axis,
    Grid(usize),
    LineStart,
    LineEnd,
    LineOrigin,
    Numbering,
    NearStart,
    At(usize),
    Extent(usize),
    Stride(usize),
    Local(usize),
    LoopCounts,
    Tapes,
    Countdown,
    /// A signal handler reads these two, so no store to them may be left out.
    Position,
    InStorage,
}

impl Register {
    /// The header that declares them. A program whose cells are all locals needs it for nothing else.
    pub const PART: &str = "state";

    /// Its name in `registers.h`, and its place among those of that name.
    pub fn name(self) -> (&'static str, Option<usize>) {
        match self {
            Register::Filled => ("filled", None),
            Register::Window => ("window", None),
            Register::Axis => ("axis", None),
            Register::Grid(axis) => ("grid", Some(axis)),
            Register::LineStart => ("line_start", None),
            Register::LineEnd => ("line_end", None),
            Register::LineOrigin => ("line_origin", None),
            Register::Numbering => ("numbering", None),
            Register::NearStart => ("near_start", None),
            Register::At(axis) => ("at", Some(axis)),
            Register::Extent(axis) => ("extent", Some(axis)),
            Register::Stride(axis) => ("stride", Some(axis)),
            Register::Local(number) => ("local", Some(number)),
            Register::LoopCounts => ("loop_counts", None),
            Register::Tapes => ("tapes", None),
            Register::Countdown => ("countdown", None),
            Register::Position => ("position", None),
            Register::InStorage => ("in_storage", None),
        }
    }

    pub fn is_volatile(self) -> bool {
        matches!(self, Register::Position | Register::InStorage)
    }

    pub const COUNT: usize = 15 + 3 * MAX_WINDOW_AXES + Locals::MOST;

    pub fn number(self) -> usize {
        match self {
            Register::Filled => 0,
            Register::Window => 1,
            Register::Axis => 2,
            Register::Grid(axis) => 3 + axis,
            Register::LineStart => 5,
            Register::LineEnd => 6,
            Register::LineOrigin => 7,
            Register::Numbering => 8,
            Register::NearStart => 9,
            Register::At(axis) => 10 + axis,
            Register::Extent(axis) => 10 + MAX_WINDOW_AXES + axis,
            Register::Stride(axis) => 10 + 2 * MAX_WINDOW_AXES + axis,
            Register::Local(number) => 10 + 3 * MAX_WINDOW_AXES + number,
            Register::LoopCounts => Self::COUNT - 5,
            Register::Tapes => Self::COUNT - 4,
            Register::Countdown => Self::COUNT - 3,
            Register::Position => Self::COUNT - 2,
            Register::InStorage => Self::COUNT - 1,
        }
    }
}

/// A member of `bf_window`, described in `window.h`. The last three are in the element of `sides` for an axis.
#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Sites,
    Parent,
    Filled,
    Count,
    Low(usize),
    Extent(usize),
    At(usize),
}

impl Field {
    pub fn ty(self) -> Type {
        match self {
            Field::Sites | Field::Parent => Type::Pointer,
            Field::Filled | Field::Low(_) => Type::Index,
            Field::Count | Field::Extent(_) | Field::At(_) => Type::Int(32),
        }
    }

    /// Its name, and its axis if it has one.
    pub fn name(self) -> (&'static str, Option<usize>) {
        match self {
            Field::Sites => ("sites", None),
            Field::Parent => ("parent", None),
            Field::Filled => ("filled", None),
            Field::Count => ("count", None),
            Field::Low(axis) => ("low", Some(axis)),
            Field::Extent(axis) => ("extent", Some(axis)),
            Field::At(axis) => ("at", Some(axis)),
        }
    }

    pub fn offset_in_bytes(self) -> i64 {
        match self {
            Field::Sites => 0,
            Field::Parent => 16,
            Field::Filled => 24,
            Field::Count => 32,
            Field::Low(axis) => 40 + 16 * axis as i64,
            Field::Extent(axis) => 48 + 16 * axis as i64,
            Field::At(axis) => 52 + 16 * axis as i64,
        }
    }
}

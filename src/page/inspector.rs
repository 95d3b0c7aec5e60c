//! The debugger's engine, for the page's buttons and its timeline.

use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use super::picture::{self, Camera, Picture};
use super::{Program, from_json};
use crate::engine::{AT_BREAKPOINT, Code, Engine, Goal, Progress, Route, Stops, Tape, View};
use crate::ide::positions::{Position, Ruler, Units};
use crate::machine::Shape;
use crate::pipeline::{self, Parsed};
use crate::point::Point;
use crate::source::{Pos, Source};

/// So many steps are tried at first, to learn how long the timeline is.
const SCOUTED_STEPS: u64 = 2_000_000;
/// A watch names this many of the cells that lead down to its own.
const NAMED_HOLDERS: usize = 4;

#[wasm_bindgen]
pub struct Inspector {
    engine: Engine,
    source: Source,
    goal: Option<Goal>,
    /// Why the program stands where it does.
    note: &'static str,
    needs_input: bool,
    /// The most steps that the program is known to make.
    furthest: u64,
}

#[wasm_bindgen]
impl Inspector {
    #[wasm_bindgen(constructor)]
    pub fn new(program: &Program) -> Result<Inspector, JsValue> {
        let Parsed { source, tokens, machine, .. } =
            pipeline::parse(&program.source, &program.options)?;
        let engine = Engine::new(machine, Code::new(&source, &tokens), program.options.max_memory);
        let mut engine =
            engine.ok_or_else(|| JsError::new("there is no memory for this program"))?;
        engine.input.clone_from(&source.inline_input);
        Ok(Self { engine, source, goal: None, note: "", needs_input: false, furthest: 0 })
    }

    #[wasm_bindgen(js_name = addInput)]
    pub fn add_input(&mut self, bytes: &[u8], is_last: bool) {
        if !self.engine.is_input_closed {
            self.engine.input.extend(bytes);
            (self.engine.is_input_closed, self.needs_input) = (is_last, false);
        }
    }

    /// These replace all but the source's own.
    #[wasm_bindgen(js_name = setBreakpoints)]
    pub fn set_breakpoints(&mut self, positions: &str) -> Result<(), JsValue> {
        let code = &mut self.engine.code;
        for op in 0..code.ops.len() {
            code.set_breakpoint(op, false);
        }
        code.set_marked_breakpoints(true);
        let mut ruler = Ruler::new(&self.source.text, Units::Utf16);
        for position in from_json::<Vec<Position>>(positions)? {
            code.set_breakpoint(code.op_from(Pos(ruler.offset_of(position) as u32)), true);
        }
        Ok(())
    }

    /// Returns the route to the cell that the camera has selected.
    pub fn selection(&self, camera: &str) -> Result<String, JsValue> {
        let (tape, point) = from_json::<Camera>(camera)?.selection(&self.engine.view());
        Ok(json!(self.engine.route_to(tape, point)).to_string())
    }

    #[wasm_bindgen(js_name = setWatches)]
    pub fn set_watches(&mut self, routes: &str) -> Result<(), JsValue> {
        self.engine.set_watches(&from_json::<Vec<Route>>(routes)?);
        Ok(())
    }

    /// Learns how long the timeline is. The program must be at its start, and is left there.
    pub fn scout(&mut self) {
        self.engine.run(SCOUTED_STEPS, Stops::NONE);
        self.furthest = self.engine.steps();
        self.engine.rewind(0);
    }

    /// Sets the goal that `work` is to pursue. Only "seek" uses the step.
    pub fn aim(&mut self, order: &str, step: f64) {
        let engine = &mut self.engine;
        if order == "pause" && self.goal.is_none() {
            return;
        }
        let is_restarted = order == "play" && engine.ending().is_some();
        if is_restarted {
            engine.rewind(0);
        }
        // The engine sees a breakpoint as it arrives there, and it never arrives at the first command.
        let has_stopped_here = self.note == AT_BREAKPOINT && !is_restarted;
        let must_stop =
            engine.steps() == 0 && engine.code.ops[0].is_breakpoint && !has_stopped_here;
        let goal = match order {
            "forward" => Ok(Goal::Step(engine.steps() + 1)),
            "back" => Ok(Goal::Step(engine.steps().saturating_sub(1))),
            "seek" => Ok(Goal::Step(step as u64)),
            "over" => Ok(engine.goal_over()),
            "outOfLoop" => engine.goal_out_of_loop(),
            "outOfTape" => engine.goal_out_of_tape(),
            "play" | "continue" if must_stop => Err(AT_BREAKPOINT),
            "play" => Ok(Goal::Play),
            "continue" => Ok(Goal::CONTINUE),
            "reverse" => Ok(engine.goal_backward()),
            _ => Err("paused"),
        };
        (self.goal, self.note, self.needs_input) = (goal.ok(), goal.err().unwrap_or(""), false);
    }

    /// Makes at most so many steps, and returns whether there is more to do at once.
    pub fn work(&mut self, steps: u32) -> bool {
        let Some(goal) = self.goal else { return false };
        match self.engine.pursue(goal, steps.into()) {
            Progress::Toward(goal) => self.goal = Some(goal),
            Progress::NeedsInput => self.needs_input = true,
            Progress::Stopped(reason) => (self.goal, self.note) = (None, reason),
        }
        self.furthest = self.furthest.max(self.engine.steps());
        self.goal.is_some() && !self.needs_input
    }

    pub fn state(&self) -> String {
        let (engine, view) = (&self.engine, self.engine.view());
        let next = engine.code.positions[engine.next_op()].index();
        let watches =
            engine.watched_cells().map(|(tape, point)| watch_text(engine, &view, tape, point));
        let state = json!({
            "steps": engine.steps(),
            "furthest": self.furthest,
            "next": Ruler::new(&self.source.text, Units::Utf16).position_of(next),
            "hasGoal": self.goal.is_some(),
            "needsInput": self.needs_input,
            "note": self.note,
            "ending": engine.ending_text(),
            "outputLength": engine.output_length(),
            "watches": Value::from_iter(watches),
        });
        state.to_string()
    }

    /// The end of the output so far.
    pub fn output(&self) -> Vec<u8> {
        self.engine.output()
    }

    #[wasm_bindgen(js_name = isGrid)]
    pub fn is_grid(&self) -> bool {
        matches!(self.engine.machine.shape, Shape::Grid(_))
    }

    #[wasm_bindgen(js_name = hasManyAxes)]
    pub fn has_many_axes(&self) -> bool {
        self.engine.has_many_axes()
    }

    /// Returns `None` if the program never changes level.
    #[wasm_bindgen(js_name = firstTape)]
    pub fn first_tape(&self) -> Option<usize> {
        self.engine.has_tapes.then(|| self.engine.first_tape())
    }

    pub fn picture(&self, camera: &str) -> Result<Picture, JsValue> {
        Ok(picture::take(&self.engine, &from_json(camera)?))
    }
}

/// Says what a cell holds and, if there are several tapes, which is its own.
fn watch_text(engine: &Engine, view: &View, tape: Tape, point: Point) -> String {
    let mut text = view.description(tape, &point);
    if !engine.has_tapes {
        return text;
    }
    let Route { up, points } = engine.route_to(tape, point);
    let holders = &points[..points.len() - 1];
    for holder in holders.iter().rev().take(NAMED_HOLDERS) {
        text += &format!(", in {}", view.place_text(holder));
    }
    if holders.len() > NAMED_HOLDERS {
        text += &format!(", in {} more", holders.len() - NAMED_HOLDERS);
    }
    match up {
        0 => text + ", on the first tape",
        _ => format!("{text}, on the tape {up} above the first"),
    }
}

//! What a person can ask of the engine. A goal may be far off, so it is pursued a few steps at a time.

use super::{Ending, Engine, Stop, Stops};

#[derive(Clone, Copy)]
pub enum Goal {
    /// Goes to this step, and stops at nothing on the way.
    Step(u64),
    /// Runs on until one of these stops is met.
    Continue(Stops),
    Play,
    Back(Search),
    /// The step that a search has found, and why.
    Found(u64, &'static str),
}

/// Replays the steps from `start` to `end`, to find the last stop that is before the step `origin`.
#[derive(Clone, Copy)]
pub struct Search {
    origin: u64,
    start: u64,
    end: u64,
    found: Option<(u64, &'static str)>,
}

pub enum Progress {
    Toward(Goal),
    NeedsInput,
    /// The reason is empty if the program is just where it was asked to be.
    Stopped(&'static str),
}

pub const AT_BREAKPOINT: &str = "at a breakpoint";

impl Goal {
    pub const CONTINUE: Goal = Goal::Continue(Stops::HEEDFUL);

    fn op(op: usize) -> Goal {
        Goal::Continue(Stops { at_op: Some(op), ..Stops::HEEDFUL })
    }
}

impl Engine {
    /// The end of the loop, or of the run of one command, that is next.
    pub fn goal_over(&self) -> Goal {
        let next = self.next_op();
        match self.code.after_loop_at(next).or_else(|| self.code.after_run_at(next)) {
            Some(after) => Goal::op(after),
            None => Goal::Step(self.steps() + 1),
        }
    }

    pub fn goal_out_of_loop(&self) -> Result<Goal, &'static str> {
        self.code.after_loop_around(self.next_op()).map(Goal::op).ok_or("this is in no loop")
    }

    /// The step that takes the program to the tape above this one.
    pub fn goal_out_of_tape(&self) -> Result<Goal, &'static str> {
        if !self.has_tapes {
            return Err("this program has only one tape");
        }
        Ok(Goal::Continue(Stops { above_level: self.state.level, ..Stops::HEEDFUL }))
    }

    /// The last breakpoint or change to a watched cell, or else the start.
    pub fn goal_backward(&mut self) -> Goal {
        let origin = self.steps();
        // A step that failed has changed nothing.
        let has_failed = self.ending().is_some_and(|ending| ending != Ending::Normal);
        let end = if self.has_stops() { origin - u64::from(has_failed) } else { 0 };
        self.search_back(origin, end)
    }

    /// Works toward a goal for at most so many steps.
    pub fn pursue(&mut self, goal: Goal, steps: u64) -> Progress {
        if let Goal::Step(step) | Goal::Found(step, _) = goal
            && step < self.steps()
        {
            self.rewind(step);
        }
        let pause = self.steps().saturating_add(steps);
        let stop = match goal {
            Goal::Step(step) | Goal::Found(step, _) => self.run(step.min(pause), Stops::NONE),
            Goal::Continue(stops) => self.run(pause, stops),
            Goal::Play => self.run(pause, Stops::HEEDFUL),
            Goal::Back(search) => self.run(search.end.min(pause), Stops::HEEDFUL),
        };
        let is_short_of_goal = match goal {
            Goal::Step(step) | Goal::Found(step, _) => self.steps() < step,
            Goal::Continue(stops) => !self.has_arrived(stops),
            Goal::Play | Goal::Back(_) => true,
        };
        match (goal, stop) {
            (_, Stop::NeedsInput) => Progress::NeedsInput,
            (Goal::Back(search), _) => Progress::Toward(self.go_on_searching(search)),
            (_, Stop::Arrived) if is_short_of_goal => Progress::Toward(goal),
            (Goal::Found(_, reason), _) => Progress::Stopped(reason),
            (_, Stop::Breakpoint) => Progress::Stopped(AT_BREAKPOINT),
            (_, Stop::Watch) => Progress::Stopped("a watched cell has changed"),
            _ => Progress::Stopped(""),
        }
    }

    /// A stop is seen as its step is made, so the replay must begin before `end`.
    fn search_back(&mut self, origin: u64, end: u64) -> Goal {
        let Some(before) = end.checked_sub(1) else { return Goal::Step(0) };
        self.rewind(before);
        Goal::Back(Search { origin, start: self.steps(), end, found: None })
    }

    /// Going backward, a change is met before the command that makes it.
    fn go_on_searching(&mut self, mut search: Search) -> Goal {
        let now = self.steps();
        if now < search.origin && self.code.ops[self.next_op()].is_breakpoint {
            search.found = Some((now, AT_BREAKPOINT));
        } else if self.has_changed_watched_cell() {
            search.found = Some((now - 1, "the next command changes a watched cell"));
        }
        match search.found {
            _ if now < search.end => Goal::Back(search),
            Some((step, reason)) => Goal::Found(step, reason),
            None => self.search_back(search.origin, search.start),
        }
    }
}

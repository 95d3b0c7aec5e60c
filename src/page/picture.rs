//! The cells that the page is to draw: a rectangle of one plane of one tape.

use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::engine::{Cell, Engine, Tape, View};
use crate::point::{Point, coordinate_on, with_coordinate};

/// The tapes above the one in view that are named.
const MAX_ANCESTORS: usize = 6;
/// A cell shows this much of the tape within it, from the origin on.
const THUMBNAIL_COLUMNS: i64 = 5;
const THUMBNAIL_ROWS: i64 = 3;

/// The bits of a cell's marks. Those of its thumbnail follow, row by row.
const HAS_TAPE: u32 = 1;
const HAS_JUST_CHANGED: u32 = 2;
const IS_WATCHED: u32 = 4;
const FIRST_THUMBNAIL_BIT: i64 = 3;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Camera {
    /// By default the one that the program is in.
    tape: Option<Tape>,
    /// Those that run across and upward.
    axes: [i64; 2],
    /// Whether the plane goes through the tape's pointer, and not through its origin.
    is_through_pointer: bool,
    /// The lowest coordinates in view, and how many there are.
    corner: [i64; 2],
    size: [i64; 2],
    /// Whether the corner is to move as far as it must to keep the pointer in view.
    follows: bool,
    /// Whether cells are large enough for their numbers and thumbnails.
    is_close: bool,
    /// By default the pointer's cell.
    selected: Option<[i64; 2]>,
}

#[wasm_bindgen(getter_with_clone)]
pub struct Picture {
    /// Four numbers for each cell that is not blank: its place from the corner on each axis, its value and its marks.
    pub cells: Vec<f64>,
    /// The rest of the picture is JSON: its labels, its pointer, its path and its selection.
    pub legend: String,
}

/// The points of one plane.
struct Plane {
    through: Point,
    axes: [i64; 2],
}

impl Plane {
    fn point(&self, [x, y]: [i64; 2]) -> Point {
        with_coordinate(with_coordinate(self.through.clone(), self.axes[1], y), self.axes[0], x)
    }

    fn place(&self, point: &Point) -> [i64; 2] {
        self.axes.map(|axis| coordinate_on(point, axis))
    }

    /// Visits the cells of a rectangle, except some that are blank, with their places from its corner.
    fn each_cell(
        &self,
        view: &View,
        tape: Tape,
        corner: [i64; 2],
        size: [i64; 2],
        mut visit: impl FnMut([i64; 2], Cell),
    ) {
        let point_at = |x: i64, y: i64| self.point([corner[0] + x, corner[1] + y]);
        // The engine keeps rows along axis 0, so those are far quicker to read.
        if self.axes[0] == 0 {
            for y in 0..size[1] {
                view.each_in_row(tape, &point_at(0, y), size[0], |x, cell| visit([x, y], cell));
            }
        } else if self.axes[1] == 0 {
            for x in 0..size[0] {
                view.each_in_row(tape, &point_at(x, 0), size[1], |y, cell| visit([x, y], cell));
            }
        } else {
            for y in 0..size[1] {
                for x in 0..size[0] {
                    visit([x, y], view.cell(tape, &point_at(x, y)));
                }
            }
        }
    }
}

impl Camera {
    fn tape(&self, view: &View) -> Tape {
        self.tape.unwrap_or(view.current_tape())
    }

    fn plane(&self, view: &View) -> Plane {
        let through =
            if self.is_through_pointer { view.pointer(self.tape(view)).0 } else { Point::new() };
        Plane { through, axes: self.axes }
    }

    pub fn selection(&self, view: &View) -> (Tape, Point) {
        let tape = self.tape(view);
        match self.selected {
            Some(place) => (tape, self.plane(view).point(place)),
            None => (tape, view.pointer(tape).0),
        }
    }

    fn corner_with(&self, pointer: [i64; 2]) -> [i64; 2] {
        if !self.follows {
            return self.corner;
        }
        [0, 1].map(|side| {
            // The cells at the edges are only partly in view.
            let margin = ((self.size[side] - 1) / 2).clamp(0, 2 + self.size[side] / 16);
            let highest = pointer[side] - margin;
            let lowest = pointer[side] + margin + 1 - self.size[side];
            self.corner[side].max(lowest).min(highest)
        })
    }
}

pub fn take(engine: &Engine, camera: &Camera) -> Picture {
    let view = engine.view();
    let (tape, plane) = (camera.tape(&view), camera.plane(&view));
    let (pointer, axis) = view.pointer(tape);
    let corner = camera.corner_with(plane.place(&pointer));
    let (mut cells, mut labels) = (Vec::new(), Vec::new());
    plane.each_cell(&view, tape, corner, camera.size, |[x, y], cell| {
        if cell != Cell::default() {
            let number = engine.machine.number(cell.value);
            cells.extend([x as f64, y as f64, number as f64, marks(&view, cell, camera).into()]);
            if camera.is_close {
                labels.push(number.to_string());
            }
        }
    });
    let (_, selected) = camera.selection(&view);
    let selected_cell = view.cell(tape, &selected);
    let legend = json!({
        "corner": corner,
        "labels": labels,
        "side": engine.machine.side(),
        "pointer": plane.place(&pointer),
        "isPointerInPlane": plane.point(plane.place(&pointer)) == pointer,
        "isProgramHere": tape == view.current_tape(),
        "pointerText": view.place_text(&pointer),
        "axis": axis,
        "path": path_to(&view, tape, camera.axes),
        "selection": {
            "text": view.description(tape, &selected),
            "inner": selected_cell.inner.map(|(inner, _)| inner),
            "isWatched": selected_cell.is_watched,
        },
    });
    Picture { cells, legend: legend.to_string() }
}

fn marks(view: &View, cell: Cell, camera: &Camera) -> u32 {
    let mut marks = 0;
    if cell.has_just_changed {
        marks |= HAS_JUST_CHANGED;
    }
    if cell.is_watched {
        marks |= IS_WATCHED;
    }
    if let Some((inner, _)) = cell.inner {
        marks |= HAS_TAPE;
        if camera.is_close {
            let plane = Plane { through: Point::new(), axes: [0, 1] };
            plane.each_cell(
                view,
                inner,
                [0, 0],
                [THUMBNAIL_COLUMNS, THUMBNAIL_ROWS],
                |[x, y], cell| {
                    marks |= u32::from(cell.value != 0)
                        << (FIRST_THUMBNAIL_BIT + y * THUMBNAIL_COLUMNS + x);
                },
            );
        }
    }
    marks
}

/// The nearest tapes above this one, the highest first, each with the cell that leads down from it.
fn path_to(view: &View, tape: Tape, axes: [i64; 2]) -> Value {
    let plane = Plane { through: Point::new(), axes };
    let (mut ancestors, mut hidden) = (Vec::new(), 0);
    let mut inner = tape;
    while let Some((outer, point)) = view.owner(inner) {
        if ancestors.len() < MAX_ANCESTORS {
            ancestors.push(json!({
                "tape": outer,
                "cell": view.description(outer, &point),
                "place": plane.place(&point),
                "isOffOrigin": plane.point(plane.place(&point)) != point,
            }));
        } else {
            hidden += 1;
        }
        inner = outer;
    }
    ancestors.reverse();
    json!({ "ancestors": ancestors, "hidden": hidden })
}

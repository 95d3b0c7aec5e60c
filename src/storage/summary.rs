//! A storage in words, for `bfc profile`.

use std::collections::BTreeSet;

use super::{MAX_AXES, Storage, StoragePlan};
use crate::ir::{Kind, Program, walk};
use crate::source::Pos;

#[derive(Debug)]
pub struct Summary {
    /// Its name in `docs/runtime.md`.
    pub name: &'static str,
    pub description: String,
    pub slowness: Option<Slowness>,
    /// What a window may spend its time on, which only a run can show.
    pub upkeep: Option<Upkeep>,
}

#[derive(Clone, Copy, Debug)]
pub enum Upkeep {
    Following,
    MakingTapes,
}

/// Why a program could not have a faster storage.
#[derive(Clone, Copy, Debug)]
pub enum Slowness {
    TurnsByData,
    /// This statement names one more than the limit.
    TooManyAxes {
        at: Pos,
        limit: usize,
    },
}

impl Summary {
    pub fn of(plan: &StoragePlan, program: &Program) -> Self {
        const SPACE: &str = "the general space, where each step is a lookup in a hash table";
        let storage = &plan.storage;
        let (name, mut description) = match storage {
            Storage::Nothing => ("nothing", "none, as it needs no cell".into()),
            Storage::Line { is_sparse: false, .. } => ("line", "a line, which is one array".into()),
            Storage::Line { .. } => ("line", "a sparse line, which gives back empty space".into()),
            Storage::Circle(length) => ("circle", format!("a circle of {length} cells")),
            Storage::Window { layout, has_tapes, .. } => {
                let axes = if layout.rank() == 1 {
                    "one axis".into()
                } else {
                    format!("{} axes", layout.rank())
                };
                let each = if *has_tapes { " for each tape" } else { "" };
                ("window", format!("a window on {axes}{each}"))
            }
            Storage::Turning(_) => ("turning", "a turning window, which checks each step".into()),
            Storage::Space(_) => ("space", SPACE.into()),
        };
        // The slower of the two storages gives the name.
        if plan.has_excursions && name != "space" {
            let description = format!("{SPACE}; the first tape alone has {description}");
            return Self { name: "space", description, slowness: slowness(program), upkeep: None };
        }
        if !plan.inner_tapes.is_empty() {
            description += ", and a window for each tape within";
        }
        let is_slow = matches!(storage, Storage::Turning(_) | Storage::Space(_));
        let upkeep = match storage {
            Storage::Window { has_tapes: true, .. } => Some(Upkeep::MakingTapes),
            _ if !plan.inner_tapes.is_empty() => Some(Upkeep::MakingTapes),
            Storage::Window { .. } | Storage::Line { is_sparse: true, .. } => {
                Some(Upkeep::Following)
            }
            _ => None,
        };
        Self { name, description, slowness: if is_slow { slowness(program) } else { None }, upkeep }
    }
}

fn slowness(program: &Program) -> Option<Slowness> {
    let (mut turns, mut axes, mut too_many) = (false, BTreeSet::new(), None);
    let limit = MAX_AXES.get();
    walk(&program.body, &mut |stmt, _| {
        match &stmt.kind {
            Kind::Turn(_) => turns = true,
            Kind::Move(by) | Kind::IndexedMove(by, _) => {
                axes.extend(by.parts().map(|(axis, _)| axis))
            }
            _ => stmt.each_cell(|cell| {
                if !cell.is_local() {
                    axes.extend(cell.parts().map(|(axis, _)| axis));
                }
            }),
        }
        if axes.len() > limit {
            too_many.get_or_insert(Slowness::TooManyAxes { at: stmt.at, limit });
        }
    });
    if turns { Some(Slowness::TurnsByData) } else { too_many }
}

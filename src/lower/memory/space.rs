//! The general space: every site but the pointer's, and every move, is a call.

use super::{Access, Emitter, Memory, named_lane, step_table};
use crate::ir::Offset;
use crate::lir::{POINTER, Place, Value, Var, runtime};
use crate::lower::cells::find;
use crate::storage::Layout;

pub struct Space<'a> {
    layout: Option<&'a Layout>,
    /// The sites that the current statement has asked for.
    addresses: Vec<(Offset, Var)>,
}

impl<'a> Space<'a> {
    pub fn new(layout: Option<&'a Layout>) -> Self {
        Self { layout, addresses: Vec::new() }
    }

    fn address(&mut self, code: &mut Emitter, site: Offset) -> Var {
        if site.is_here() {
            return POINTER;
        }
        find(&self.addresses, &site).unwrap_or_else(|| {
            let step = step_table(code, &site);
            let address = code.keep(runtime::SPACE_NEAR.call([POINTER.get(), step]));
            self.addresses.push((site, address));
            address
        })
    }
}

impl Memory for Space<'_> {
    fn open(&mut self, code: &mut Emitter) -> Option<Value> {
        let lanes = self.layout.map_or(1, |layout| layout.site_lanes as i64);
        Some(runtime::SPACE_OPEN.call([Value::index(lanes * code.cell_bytes())]))
    }

    fn open_view(&self, code: &mut Emitter) {
        code.call(runtime::VIEW_SPACE, []);
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        let (site, lane) = match self.layout {
            Some(layout) => (cell.only(|axis| layout.axes.contains(&axis)), layout.in_site(cell)),
            None => (cell.clone(), 0),
        };
        let address = self.address(code, site).get();
        // The space keeps the addresses of tapes elsewhere, so a structure that has one is not its site.
        let layout = self.layout.filter(|it| it.site_cells() == it.site_lanes as i64);
        let named = layout.and_then(|it| named_lane(code, it, cell, address.clone(), 0));
        let numbered = Place::Cell(code.cell, address.into(), Value::index(lane).into());
        Access::Direct(named.unwrap_or(numbered))
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        let step = step_table(code, by);
        code.emit(POINTER.set(runtime::SPACE_MOVE.call([POINTER.get(), step])));
    }

    fn enter(&mut self, code: &mut Emitter) {
        code.named("enter", |code| code.relocate(runtime::SPACE_ENTER.call([])));
    }

    fn leave(&mut self, code: &mut Emitter) {
        code.named("leave", |code| code.relocate(runtime::SPACE_LEAVE.call([])));
    }

    fn is_sparse(&self) -> bool {
        true
    }

    fn forget(&mut self) {
        self.addresses.clear();
    }
}

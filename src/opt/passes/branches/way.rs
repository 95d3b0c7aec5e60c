//! One way through a stretch of code: where its pointer is, what it knows, and its statements so far.
//! Cells are named from where the pointer was at the start of the stretch.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fact::Fact;
use crate::ir::{Assignment, Atom, Block, Expr, Interner, Kind, Offset, Stmt, push_move};
use crate::machine::Ring;
use crate::opt::context::Context;
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_UNSAVED: Threshold = Threshold::new(16, 0..=2);

/// The values that cells are taken to have at the start.
pub type Assumptions = FxHashMap<Offset, u64>;

pub struct Way<'a> {
    ring: Ring,
    interner: &'a Interner,
    /// The way that this one branched from, which has the facts that have not changed since.
    origin: Option<&'a Way<'a>>,
    pub progress: Progress,
}

#[derive(Default)]
pub struct Progress {
    pub pointer: Offset,
    pub facts: FxHashMap<Offset, Fact>,
    pub stmts: Vec<Stmt>,
    /// Cells whose new constants have not been stored yet. Flags are set and cleared all the time, so most
    /// of these stores are never made.
    unsaved: Vec<Unsaved>,
}

#[derive(Clone, PartialEq)]
struct Unsaved {
    cell: Offset,
    stored: u64,
    now: u64,
}

impl<'a> Way<'a> {
    pub fn new(cx: &'a Context) -> Self {
        let (ring, interner) = (cx.machine.ring, &cx.memos.interner);
        Self { ring, interner, origin: None, progress: Progress::default() }
    }

    pub fn branch(&'a self) -> Way<'a> {
        let Progress { pointer, unsaved, .. } = &self.progress;
        let progress =
            Progress { pointer: pointer.clone(), unsaved: unsaved.clone(), ..Progress::default() };
        Way { origin: Some(self), progress, ..*self }
    }

    /// Goes on from where a branch of this way has got to.
    pub fn adopt(&mut self, Progress { pointer, facts, mut stmts, unsaved }: Progress) {
        self.progress.facts.extend(facts);
        self.progress.stmts.append(&mut stmts);
        (self.progress.pointer, self.progress.unsaved) = (pointer, unsaved);
    }

    pub fn place(&self, cell: &Offset) -> Offset {
        cell + &self.progress.pointer
    }

    pub fn fact(&self, cell: &Offset, assumed: &Assumptions) -> Fact {
        let mut ways = std::iter::successors(Some(self), |way| way.origin);
        let fact =
            ways.find_map(|way| way.progress.facts.get(cell)).copied().unwrap_or(Fact::UNCHANGED);
        assumed.get(cell).map_or(fact, |&start| Fact::Is(start).then(self.ring, fact))
    }

    /// Notes something that is true of memory.
    pub fn learn(&mut self, cell: Offset, fact: Fact) {
        self.progress.facts.insert(cell, fact);
    }

    /// A value of the source, with its cells placed and its constants put in.
    pub fn value(&self, value: &Expr, assumed: &Assumptions) -> Expr {
        let constant =
            |cell: &Offset| Some(Expr::constant(self.ring, self.fact(cell, assumed).constant()?));
        value.shifted(&self.progress.pointer, 0).substitute(constant)
    }

    /// What is known of a cell once it is given this value.
    fn fact_of(&self, cell: &Offset, value: &Expr, assumed: &Assumptions) -> Fact {
        let at = |x| self.ring.add(value.constant, self.ring.mul(value.terms[0].coefficient, x));
        match value.as_linear() {
            None => value.as_constant().map_or(Fact::Unknown, Fact::Is),
            Some((Atom::Cell(own), 1)) if own == cell => {
                self.fact(cell, assumed).then(self.ring, Fact::Plus(value.constant))
            }
            Some((Atom::Cell(other), _)) => match self.fact(other, assumed) {
                Fact::IsEither(a, b) => Fact::either(at(a), at(b)),
                _ => Fact::Unknown,
            },
            Some((atom, _)) if atom.is_flag() => Fact::either(at(0), at(1)),
            Some(_) => Fact::Unknown,
        }
    }

    /// What is known of the cells that a test reads, once it has turned out not to be zero. The data that
    /// decides must not be taken for scratch.
    pub fn pass(&mut self, test: &Expr, assumed: &Assumptions) {
        match test.root() {
            Some((cell, root)) => self.learn(cell.clone(), self.fact(cell, assumed).without(root)),
            None => test.each_cell(|cell| self.learn(cell.clone(), Fact::Unknown)),
        }
    }

    pub fn assign(&mut self, assignment: &Assignment, at: Pos, assumed: &Assumptions) {
        let place = |(cell, value)| (self.place(cell), self.value(value, assumed));
        let placed: SmallVec<[_; 8]> = assignment.iter().map(place).collect();
        let facts = placed.iter().map(|(cell, value)| self.fact_of(cell, value, assumed));
        let facts: SmallVec<[_; 8]> = facts.collect();
        let mut stores = Assignment::default();
        for ((cell, value), new) in placed.into_iter().zip(facts) {
            let old = self.fact(&cell, assumed);
            let unsaved = &mut self.progress.unsaved;
            let earlier =
                unsaved.iter().position(|store| store.cell == cell).map(|i| unsaved.swap_remove(i));
            let stored = earlier.map(|store| store.stored).or(old.constant());
            match (stored, value.as_constant()) {
                (Some(stored), Some(now)) if stored == now => {}
                (Some(stored), Some(now)) => {
                    unsaved.push(Unsaved { cell: cell.clone(), stored, now })
                }
                _ => stores.set(cell.clone(), value),
            }
            self.learn(cell, new);
        }
        if !stores.is_empty() {
            self.push(stores, at);
        }
        if self.progress.unsaved.len() > MAX_UNSAVED.get() {
            self.save(at);
        }
    }

    fn push(&mut self, mut stores: Assignment, at: Pos) {
        self.interner.intern(&mut stores);
        self.progress.stmts.push(Kind::Assign(stores).at(at));
    }

    /// Brings memory up to date.
    pub fn save(&mut self, at: Pos) {
        let unsaved = std::mem::take(&mut self.progress.unsaved);
        self.store(unsaved, at);
    }

    fn store(&mut self, unsaved: Vec<Unsaved>, at: Pos) {
        if !unsaved.is_empty() {
            let stores =
                unsaved.into_iter().map(|store| (store.cell, Expr::constant(self.ring, store.now)));
            self.push(stores.collect(), at);
        }
    }

    /// Appends a statement that names cells from the source's pointer, and leaves that where it was.
    pub fn run_in_place(&mut self, stmt: Stmt) {
        let at = stmt.at;
        self.save(at);
        let Progress { pointer, stmts: out, .. } = &mut self.progress;
        push_move(out, pointer.clone(), at);
        out.push(stmt);
        push_move(out, -&*pointer, at);
    }

    /// Two branches of one way, with their pointers in one place, as one.
    pub fn join(
        test: Expr,
        mut then: Self,
        mut otherwise: Self,
        at: Pos,
        assumed: &Assumptions,
    ) -> Progress {
        let mut both = Progress { pointer: then.progress.pointer.clone(), ..Progress::default() };
        for cell in then.progress.facts.keys().chain(otherwise.progress.facts.keys()) {
            let fact = then.fact(cell, assumed).meet(then.ring, otherwise.fact(cell, assumed));
            both.facts.insert(cell.clone(), fact);
        }
        both.unsaved = then.progress.unsaved.clone();
        both.unsaved.retain(|store| otherwise.progress.unsaved.contains(store));
        let [then, otherwise] = [&mut then, &mut otherwise].map(|way| {
            let mut own = std::mem::take(&mut way.progress.unsaved);
            own.retain(|store| !both.unsaved.contains(store));
            // A flag is stored on both ways, so that later passes see its value without knowing the old one.
            for (cell, _) in
                both.facts.iter().filter(|(_, fact)| matches!(fact, Fact::IsEither(..)))
            {
                if let Fact::Is(now) = way.fact(cell, assumed)
                    && !test.reads(|tested| tested == cell)
                {
                    own.push(Unsaved { cell: cell.clone(), stored: now, now });
                }
            }
            way.store(own, at);
            Block::new(std::mem::take(&mut way.progress.stmts))
        });
        both.stmts.push(Kind::either(test, then, otherwise).at(at));
        both
    }
}

//! Finds the loops of a source that have the same commands, whatever their layout and comments.

use rustc_hash::FxHashMap;

use crate::dialect::{Command, Token};

/// By default, none are found.
#[derive(Default)]
pub struct Repeats {
    /// These are in order, and leave out those inside others.
    pub outermost: Vec<Repeat>,
}

/// A loop that has been seen before, by the tokens that open and close it and that opened the first.
pub struct Repeat {
    pub opener: u32,
    pub closer: u32,
    pub original: u32,
}

/// A loop's commands, in which an inner loop is just the token that opened the first like it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Word {
    Run(Command, u32),
    Counted(Command, u32),
    Loop(u32),
}

impl Repeats {
    /// `tokens` must be properly nested.
    pub fn among(tokens: &[Token]) -> Self {
        let mut repeats = Self::default();
        let mut firsts: FxHashMap<Box<[Word]>, u32> = FxHashMap::default();
        let (mut words, mut open) = (Vec::new(), Vec::new());
        for (i, &Token { command, count, is_counted, .. }) in (0..).zip(tokens) {
            match (command, words.last_mut()) {
                (Command::Open(_), _) => {
                    open.push((i, words.len()));
                    words.push(Word::Run(command, 1));
                }
                (Command::Close(_), _) => {
                    let (opener, start) = open.pop().unwrap_or_default();
                    let first = firsts.get(&words[start..]).copied();
                    match first {
                        Some(original) => repeats.add(Repeat { opener, closer: i, original }),
                        None => _ = firsts.insert(words[start..].into(), opener),
                    }
                    words.truncate(start);
                    words.push(Word::Loop(first.unwrap_or(opener)));
                }
                _ if is_counted => words.push(Word::Counted(command, count)),
                (_, Some(Word::Run(last, total))) if *last == command => *total += count,
                _ => words.push(Word::Run(command, count)),
            }
        }
        repeats
    }

    fn add(&mut self, repeat: Repeat) {
        while self.outermost.pop_if(|inner| inner.opener > repeat.opener).is_some() {}
        self.outermost.push(repeat);
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::walk;
    use crate::testing::program_after;

    #[test]
    fn equal_loops_are_one_block() {
        let program =
            program_after("translate", "b", ",[[->>+<<].][[->\n> comment +<<].][[->+<].]");
        let mut statements = 0;
        walk(&program.body, &mut |_, _| statements += 1);
        // The read and three loops; two distinct outer bodies of two; two inner bodies of one.
        assert_eq!(statements, 4 + 2 * 2 + 2);
    }
}

//! Finds the loops of a source that have the same commands, whatever their layout and comments.

use rustc_hash::FxHashMap;

use crate::dialect::{Command, Token};

/// By default, none are found.
#[derive(Default)]
pub struct Repeats {
    /// For the token that opens each loop that has been seen before: the token that opened the first, and
    /// the one that closes this.
    originals: FxHashMap<u32, (u32, u32)>,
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
                        Some(first) => _ = repeats.originals.insert(opener, (first, i)),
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

    /// If the loop that this token opens is a repeat: the token that opened the first, and this one's last.
    pub fn original_of(&self, opener: usize) -> Option<(usize, usize)> {
        self.originals.get(&(opener as u32)).map(|&(first, close)| (first as usize, close as usize))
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

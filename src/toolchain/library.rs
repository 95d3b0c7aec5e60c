//! What `--library` may be called, and what it goes with.

use crate::error::Error;
use crate::options::{Emit, Options};
use crate::source::printable;

/// C and C++ keep these for themselves, or the runtime has a use for them that a macro cannot move.
const RESERVED: &str = "alignas alignof and asm auto bool break case catch char class const constexpr continue default \
    defined delete do double else enum explicit export extern false float for friend goto if inline int long main \
    mutable namespace new not nullptr operator or private protected public register restrict return short signed sizeof \
    static struct switch template this throw true try typedef typename typeof union unsigned using virtual void \
    volatile while xor calloc clock free longjmp memchr memcmp memcpy memmove memset realloc setjmp snprintf \
    noinline unused target";

pub fn check(options: &Options) -> Result<(), Error> {
    let Some(name) = &options.library else {
        return match options.emit {
            Emit::Header => {
                Err(Error::options("a header declares a library", "add `--library NAME`"))
            }
            _ => Ok(()),
        };
    };
    check_name(name)?;
    if options.emit == Emit::Exe {
        let help = "add `--emit` with `c`, `llvm`, `asm`, `obj` or `header`";
        return Err(Error::options("a library is not an executable", help));
    }
    let no_streams = "it touches no standard stream";
    for (flag, is_given, help) in [
        ("--time-limit", options.time_limit.is_some(), "the host's `should_stop` can end a call"),
        ("--dump-memory", options.dump_memory, no_streams),
        ("--trace", options.trace, no_streams),
    ] {
        if is_given {
            return Err(Error::options(format!("`{flag}` does not apply to a library"), help));
        }
    }
    Ok(())
}

pub fn check_name(name: &str) -> Result<(), Error> {
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    let has_own_prefix = ["bf_", "bfc_"].iter().any(|it| name.to_ascii_lowercase().starts_with(it));
    if is_identifier && !has_own_prefix && !RESERVED.split(' ').any(|word| word == name) {
        return Ok(());
    }
    let help = "use a C identifier that means nothing yet, and does not start with `bf_` or `bfc_`";
    Err(Error::options(format!("a library cannot be called `{}`", printable(name)), help))
}

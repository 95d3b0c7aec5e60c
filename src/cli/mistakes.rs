//! What to say of a command line that is wrong in a common way.

use std::path::Path;

use clap::ValueEnum;
use clap::error::{ContextKind, ErrorKind};

use super::shown;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::options::{Dialect, Emit, Options};
use crate::source::printable;

/// The suffixes that promise a kind of output, and what gives it.
const SUFFIXES: &[(&str, &str)] = &[
    ("c", "--emit c"),
    ("ll", "--emit llvm"),
    ("s", "--emit asm"),
    ("wasm", "--target wasm32-wasi"),
];

/// A better message than clap's, if there is one.
pub fn in_arguments(error: &clap::Error, bfc: &clap::Command) -> Option<Error> {
    let context = |kind| error.get(kind).map(|value| printable(&value.to_string()));
    match error.kind() {
        ErrorKind::InvalidSubcommand => {
            let word = context(ContextKind::InvalidSubcommand)?;
            let help = match word.as_str() {
                "compile" | "make" => "use `bfc build`".into(),
                "exec" | "execute" | "interpret" => "use `bfc run`".into(),
                _ if word.contains(['.', '/']) || Path::new(&word).is_file() => {
                    format!("use `bfc run {word}` to run it, or `bfc build {word}` to compile it")
                }
                _ => return None,
            };
            Some(Error::options(format!("`{word}` is not a command of bfc"), help))
        }
        ErrorKind::InvalidValue => {
            let (flag, value) =
                (context(ContextKind::InvalidArg)?, context(ContextKind::InvalidValue)?);
            let is_wasm = flag.starts_with("--emit") && value.to_lowercase().starts_with("wasm");
            is_wasm.then(|| {
                let message = "WebAssembly is a target, and not a kind of output";
                Error::options(message, "use `--target wasm32-wasi` in place of `--emit`")
            })
        }
        ErrorKind::UnknownArgument => {
            let flag = context(ContextKind::InvalidArg)?;
            let owners = bfc.get_subcommands().filter(|command| has_flag(command, &flag));
            let owners =
                Vec::from_iter(owners.map(|command| format!("`bfc {}`", command.get_name())));
            let (last, others) = owners.split_last()?;
            let help = match others {
                [] => format!("it is a flag of {last}"),
                _ => format!("it is a flag of {} and {last}", others.join(", ")),
            };
            Some(Error::options(format!("`{flag}` does not belong here"), help))
        }
        _ => None,
    }
}

fn has_flag(command: &clap::Command, flag: &str) -> bool {
    command.get_arguments().any(|own| {
        own.get_long().is_some_and(|name| flag == format!("--{name}"))
            || own.get_short().is_some_and(|letter| flag == format!("-{letter}"))
    })
}

/// An extension is suggested only for what `has_name`.
pub fn unknown_dialect(what: &str, has_name: bool) -> Error {
    let mut choices = Vec::new();
    for dialect in Dialect::value_variants() {
        let extensions = dialect.language().extensions.join(" .");
        choices.push(match has_name {
            true => format!("{} (.{extensions})", dialect.flag_value()),
            false => dialect.flag_value(),
        });
    }
    let ways = if has_name { "give `--dialect`, or use its extension" } else { "give `--dialect`" };
    let help = format!("{ways}: {}", choices.join(", "));
    Error::options(format!("cannot tell the dialect of {what}"), help)
}

/// Suggests a source whose name is the path and an extension.
pub fn source_beside(path: &Path) -> Option<String> {
    let languages = Dialect::value_variants().iter().map(|dialect| dialect.language());
    for extension in languages.flat_map(|language| language.extensions) {
        let mut source = path.to_owned();
        source.as_mut_os_string().push(format!(".{extension}"));
        if source.is_file() {
            return Some(format!("did you mean `{}`?", shown(&source)));
        }
    }
    None
}

/// It is a usage error too if nothing tells the dialect.
pub fn missing_source(path: &Path, dialect: Option<Dialect>) -> Error {
    let name = shown(path);
    let is_code = name.chars().filter(|&c| "+-<>[].,".contains(c)).count() * 2 > name.len();
    let flag = if dialect.is_none() { "--dialect brainfuck " } else { "" };
    let help = match is_code {
        true => format!("if it is the program itself, give it with `-e`: {flag}-e '{name}'"),
        false => source_beside(path).unwrap_or("check its name and folder".into()),
    };
    let error = Diagnostic::error("io", format!("the file `{name}` does not exist")).help(help);
    if dialect.is_none() { Error::Options(error) } else { Error::Tool(error) }
}

/// So much of a file tells whether it is an executable.
pub const MAGIC_BYTES: usize = 16;

/// Whether the bytes are those of ELF, Mach-O, WebAssembly or Windows.
pub fn is_executable(start: &[u8]) -> bool {
    let magics: [&[u8]; 5] =
        [b"\x7FELF", b"\xCF\xFA\xED\xFE", b"\xCA\xFE\xBA\xBE", b"\0asm", b"MZ"];
    magics.iter().any(|magic| start.starts_with(magic))
        && start.iter().take(MAGIC_BYTES).any(|&byte| byte == 0)
}

/// Warns of an output whose name promises something else than `expected`, the suffix of what is built.
pub fn misnamed_output(output: &Path, expected: &str, options: &Options) -> Option<Diagnostic> {
    let suffix = output.extension()?.to_str()?.to_lowercase();
    let (_, flag) = SUFFIXES
        .iter()
        .find(|known| known.0 == suffix && expected.strip_prefix('.') != Some(known.0))?;
    let contents = match options.emit {
        Emit::Exe if expected == ".wasm" => "WebAssembly",
        Emit::Exe => "a native executable",
        Emit::C => "C",
        Emit::Llvm => "LLVM IR",
        Emit::Asm => "assembly",
        Emit::Obj => "an object",
        Emit::Ir => "bfc's own form",
        Emit::Header => "a header",
    };
    let warning =
        Diagnostic::warning("misnamed-output", format!("`{}` will hold {contents}", shown(output)));
    Some(warning.help(format!("for what its name says, use `{flag}`")))
}

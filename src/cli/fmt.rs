//! `bfc fmt`: replaces files, compares them or minifies them.

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use similar::TextDiff;

use super::STANDARD_STREAM;
use super::files::{self, Input, Permissions};
use super::overwrite::overwrite;
use super::report::Reporter;
use crate::error::Error;
use crate::flags::Language;
use crate::flags::first_line;
use crate::flags::{Fmt, Messages};
use crate::format;
use crate::limits::stack_for;
use crate::options::Options;
use crate::source::{Source, printable};
use crate::system::on_deep_stack;

/// After this, the rest of a difference is shown coarsely.
const DIFF_TIME: Duration = Duration::from_millis(200);

/// Goes on after a bad file, and exits with the worst status.
pub fn fmt(arguments: &Fmt) -> ExitCode {
    let reporter = Reporter::new(Messages::default());
    let mut worst = 0;
    for path in &arguments.files {
        worst = worst.max(fmt_file(path, arguments).unwrap_or_else(|error| reporter.error(&error)));
    }
    ExitCode::from(worst)
}

fn fmt_file(path: &Path, arguments: &Fmt) -> Result<u8, Error> {
    let show = |bytes: &[u8]| files::write(Path::new(STANDARD_STREAM), bytes, Permissions::Data);
    let (old, options) = Input::File(path).read(&arguments.language)?;
    if arguments.minify {
        let has_flags = !arguments.language.ignore_shebang
            && first_line::language_of(&old, &options.name)? != Language::default();
        let minified =
            on_deep_stack(stack_for(&old), || format::minify(&old, &options, has_flags))?;
        return show(&minified).map(|()| 0);
    }
    let new = format::format(&old, &options)?;
    let differs = new != old;
    if arguments.check {
        if differs {
            show(difference(&old, &new, &options).as_bytes())?;
        }
    } else if !path.is_file()
        || path == Path::new(STANDARD_STREAM)
        || files::names_a_descriptor(path)
    {
        show(&new)?;
    } else if differs {
        overwrite(path, &old, &new)?;
    }
    Ok(u8::from(arguments.check && differs))
}

fn difference(old: &[u8], new: &[u8], options: &Options) -> String {
    let [old, new] = [old, new].map(|bytes| Source::read(bytes, options).text);
    if old == new {
        return format!("`{}` has more than one kind of line end\n", options.name);
    }
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(&old, &new);
    let text = diff.unified_diff().header(&options.name, &options.name).to_string();
    let mut shown = String::with_capacity(text.len());
    for part in text.split_inclusive(['\n', '\t']) {
        let visible = part.trim_end_matches(['\n', '\t']);
        shown.extend([&printable(visible), &part[visible.len()..]]);
    }
    shown
}

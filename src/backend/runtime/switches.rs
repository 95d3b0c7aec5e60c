//! Settles the runtime's switches that the reader of an emitted file has no use for.

/// Keeps one side of each conditional on a macro in `known`, which says whether each is defined.
pub fn settled(text: &str, known: &[(&str, bool)]) -> String {
    let (mut kept, mut open) = (String::new(), Vec::new());
    for line in text.lines() {
        // Each open conditional has whether this side of it is kept, or `None` if it stays whole.
        let is_ours = if line.starts_with("#if") {
            let setting = known.iter().find(|it| line.strip_prefix("#ifdef ") == Some(it.0));
            open.push(setting.map(|it| it.1));
            setting.is_some()
        } else if let ("#else", Some(Some(is_kept))) = (line, open.last_mut()) {
            *is_kept = !*is_kept;
            true
        } else {
            line == "#endif" && open.pop().flatten().is_some()
        };
        let is_second_blank = line.is_empty() && kept.ends_with("\n\n");
        if !is_ours && !is_second_blank && !open.contains(&Some(false)) {
            kept.extend([line, "\n"]);
        }
    }
    kept
}

/// Puts its real value in place of each `BF_THRESHOLD(real, least, most)`, and drops the macro with its comment.
pub fn with_real_thresholds(text: &str) -> String {
    let paragraphs = text.split_inclusive("\n\n");
    let text = String::from_iter(paragraphs.filter(|it| !it.contains("#define BF_THRESHOLD")));
    let mut pieces = text.split("BF_THRESHOLD(");
    let mut kept = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (arguments, rest) = piece.split_once(')').unwrap_or_default();
        let real = arguments.split(',').next().unwrap_or_default();
        kept += &if real.contains(' ') { format!("({real})") } else { real.into() };
        kept += rest;
    }
    kept
}

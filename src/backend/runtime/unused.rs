//! Removes the functions and variables of the runtime that nothing uses.
//!
//! It relies on the runtime's layout: a definition starts in the first column, below its comment, and ends there.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::library::{is_in_word, variables_on};

/// A declaration, a definition or a directive, with its comment and the blank line after it.
#[derive(Default)]
struct Item<'a> {
    text: String,
    /// What it declares. If that is nothing, it always stays.
    names: Vec<&'a str>,
    mentions: Vec<&'a str>,
}

/// A use in either side of a conditional counts.
pub fn removed(runtime: &str, user: &str) -> String {
    let items = items_of(runtime);
    let mut declarers: FxHashMap<&str, Vec<&Item>> = FxHashMap::default();
    let mut waiting = Vec::from_iter(FxHashSet::from_iter(words_of(user)));
    for item in &items {
        if item.names.is_empty() {
            waiting.extend(&item.mentions);
        }
        for name in &item.names {
            declarers.entry(name).or_default().push(item);
        }
    }
    while let Some(name) = waiting.pop() {
        for item in declarers.remove(name).unwrap_or_default() {
            waiting.extend(&item.mentions);
        }
    }
    let mut kept = String::new();
    for item in &items {
        if item.names.iter().all(|name| !declarers.contains_key(name)) {
            kept += &item.text;
        } else if item.text.ends_with("\n\n") && !kept.ends_with("\n\n") {
            kept.push('\n');
        }
    }
    kept
}

fn items_of(runtime: &str) -> Vec<Item<'_>> {
    let (mut items, mut item, mut has_code) = (Vec::new(), Item::default(), false);
    let mut lines = runtime.lines().peekable();
    while let Some(line) = lines.next() {
        item.text.extend([line, "\n"]);
        let is_comment = line.trim_start().starts_with("/*") || line.starts_with(" *");
        if !is_comment {
            item.mentions.extend(words_of(line));
            if !std::mem::replace(&mut has_code, true) {
                item.names = declared_on(line);
            }
        }
        // A file's heading, and the comment that opens it, belong to no definition.
        let has_ended = match lines.peek() {
            _ if !has_code => line.ends_with("---- */"),
            Some(next) => {
                !next.is_empty() && !next.starts_with([' ', '}']) && !is_in_body(&item.text)
            }
            None => true,
        };
        if has_ended {
            items.push(std::mem::take(&mut item));
            has_code = false;
        }
    }
    items
}

/// A directive within a function stands in the first column too.
fn is_in_body(text: &str) -> bool {
    text.matches('{').count() > text.matches('}').count()
}

fn declared_on(line: &str) -> Vec<&str> {
    if ["BF_STATE ", "BF_API_STATE ", "BF_EXTERN "].iter().any(|it| line.starts_with(it)) {
        return variables_on(line);
    }
    let may_be_function =
        ["BF_API ", "BF_INLINE ", "static "].iter().any(|it| line.starts_with(it));
    match line.split_once('(') {
        Some((head, rest))
            if may_be_function && !head.contains(['=', '[']) && !rest.starts_with('*') =>
        {
            Vec::from_iter(words_of(head).last())
        }
        _ => Vec::new(),
    }
}

fn words_of(code: &str) -> impl Iterator<Item = &str> {
    code.split(|character| !is_in_word(character)).filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_only_unused_code_uses_goes_with_it() {
        let used = "static int a(void) {\n#if X\n    return 1;\n#endif\n}\n\nBF_API int b(void) {\n    return a();\n}\n\n";
        let unused =
            "BF_STATE int c;\n/* Why. */\nBF_API int d(void) {\n    return c + a();\n}\n\n";
        assert_eq!(super::removed(&format!("{used}{unused}"), "b();"), used);
    }
}

//! The C that makes a program a library: its entry, and the names that keep it apart from other libraries.

use super::fill;

/// What a library calls the function that is an executable's `main`.
pub const MAIN: &str = "bf_main";
const PREFIX: &str = "bf_";

/// This stands before all else. The macro moves any function of the runtime that has the library's name out of its way.
pub fn preamble(name: &str) -> String {
    format!("#define BF_LIBRARY\n#define {name} bf_own_{name}\n")
}

pub const ENTRY: &str = include_str!("../../templates/entry.c");

/// The function that a host calls, to follow `runtime`. `declaration` declares [`MAIN`], if that is in another file.
pub fn entry(name: &str, runtime: &str, declaration: &str) -> String {
    let mut variables = String::new();
    for row in variables_in(runtime).chunks(4) {
        variables += " \\\n   ";
        variables.extend(row.iter().map(|variable| format!(" DO({variable})")));
    }
    let values = [("name", name), ("variables", &variables), ("declaration", declaration)];
    fill(ENTRY, &values)
}

/// A runtime that is linked with its program. Its public symbols start with the library's name.
pub fn runtime_apart(name: &str, runtime: &str) -> String {
    let code = runtime.to_owned() + &entry(name, runtime, &format!("int {MAIN}(void);\n\n"));
    let words = code.split_inclusive(|character| !is_in_word(character));
    preamble(name) + &String::from_iter(words.map(|word| symbol(name, word)))
}

/// What a symbol of the runtime or of the program is called in a library.
pub fn symbol(library: &str, name: &str) -> String {
    if name.starts_with(PREFIX) { format!("{library}_{name}") } else { name.into() }
}

pub fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Finds the names on each line that `portable.h` says defines variables.
fn variables_in(runtime: &str) -> Vec<&str> {
    let is_definition =
        |line: &&str| line.starts_with("BF_STATE ") || line.starts_with("BF_API_STATE ");
    runtime.lines().filter(is_definition).flat_map(variables_on).collect()
}

/// A name is the last word before a length, a value, a pointer's bracket or the next name.
pub fn variables_on(line: &str) -> Vec<&str> {
    let (mut names, mut depth, mut is_named) = (Vec::new(), 0, false);
    for (i, character) in line.char_indices() {
        let ends_declarator = depth == 0 && matches!(character, ',' | ';');
        if !is_named && (ends_declarator || matches!(character, '[' | '=' | ')')) {
            names.extend(line[..i].trim_end().rsplit(|it| !is_in_word(it)).next());
            is_named = true;
        }
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ if ends_declarator => is_named = false,
            _ => {}
        }
    }
    names
}

#[cfg(test)]
mod tests {
    #[test]
    fn variables_are_found_in_each_form_of_declarator() {
        let runtime = "BF_STATE int a, *b[F(1, 2)], c = 3;\nstatic int d;\n\
                       BF_API_STATE span e = {0, 0};\nBF_STATE void (*f)(int, int) = NULL;";
        assert_eq!(super::variables_in(runtime), ["a", "b", "c", "e", "f"]);
    }
}

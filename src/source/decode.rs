//! Turns a file's bytes into text, whichever way an editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Also returns the length of any byte-order mark, which overrules an encoding that is `named`.
pub fn encoding_of(bytes: &[u8], named: Option<&'static Encoding>) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (named.unwrap_or_else(|| guess(bytes)), 0))
}

/// Returns the text, and the encoding that it was in.
pub fn decode(bytes: &[u8], named: Option<&'static Encoding>) -> (String, &'static Encoding) {
    let (encoding, mark) = encoding_of(bytes, named);
    let bytes = &bytes[mark..];
    let text = match encoding == UTF_8 && named.is_none() {
        true => utf8_or_legacy(bytes),
        false => encoding.decode_without_bom_handling(bytes).0.into_owned(),
    };
    (text, encoding)
}

pub fn with_plain_line_ends(text: String) -> String {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text,
    }
}

/// Ends the text at its first `!` after any `#!` line. Returns the bytes before that, and the input after it:
/// as it was saved if the encoding keeps ASCII's bytes, and otherwise in UTF-8.
pub fn split_off_input<'a>(
    text: &mut String,
    bytes: &'a [u8],
    encoding: &'static Encoding,
) -> (&'a [u8], Vec<u8>) {
    let start =
        if text.starts_with("#!") { text.find(['\r', '\n']).unwrap_or(text.len()) } else { 0 };
    let Some(end) = text[start..].find('!').map(|i| start + i) else { return (bytes, Vec::new()) };
    let decoded = text.split_off(end);
    // In such an encoding no other character has that byte.
    let mut marks = (0..bytes.len()).filter(|&i| bytes[i] == b'!');
    match marks.nth(text[..start].matches('!').count()).filter(|_| encoding.is_ascii_compatible()) {
        Some(mark) => (&bytes[..mark], bytes[mark + 1..].to_vec()),
        None => (bytes, decoded.as_bytes()[1..].to_vec()),
    }
}

/// Reads each byte that is not UTF-8 as Windows-1252. That is right for Geofuck's `§`, and any
/// other character outside ASCII is a comment.
fn utf8_or_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// UTF-16 without a mark shows as ASCII bytes that alternate with NULs. An 8-bit file with NULs in
/// its comments gives itself away by commands that stand side by side.
fn guess(bytes: &[u8]) -> &'static Encoding {
    if !bytes.len().is_multiple_of(2) || !bytes.contains(&0) || starts_in_bytes(bytes) {
        return UTF_8;
    }
    let side_by_side = bytes.chunks(2).filter(|unit| unit.iter().all(is_command)).count();
    let (little, big) = (ascii_units(bytes, 0), ascii_units(bytes, 1));
    let (encoding, (count, longest_run)) =
        if little >= big { (UTF_16LE, little) } else { (UTF_16BE, big) };
    let mostly_ascii = count * 4 > bytes.len();
    match count > 4 * side_by_side && (mostly_ascii || longest_run >= 4) {
        true => encoding,
        false => UTF_8,
    }
}

fn is_command(byte: &u8) -> bool {
    b"+-<>[].,{}()^*;:5".contains(byte)
}

/// Whether the file begins with an 8-bit `#!`, or with 8-bit code and its `!`. Input after that may look like anything.
fn starts_in_bytes(bytes: &[u8]) -> bool {
    let Some(mark @ 1..) = bytes.iter().position(|&byte| byte == b'!') else { return false };
    let code = &bytes[..mark];
    let ends_code = |byte: &u8| is_command(byte) || byte.is_ascii_whitespace();
    code == b"#" || (!code.contains(&0) && code.iter().rev().take(2).all(ends_code))
}

/// How many 16-bit units are ASCII if their low byte is at `low`, and the longest run of those.
fn ascii_units(bytes: &[u8], low: usize) -> (usize, usize) {
    let (mut count, mut run, mut longest) = (0, 0, 0);
    for unit in bytes.chunks(2) {
        let is_ascii = unit[1 - low] == 0 && (1..0x80).contains(&unit[low]);
        count += usize::from(is_ascii);
        run = if is_ascii { run + 1 } else { 0 };
        longest = longest.max(run);
    }
    (count, longest)
}

#[cfg(test)]
mod tests {
    fn decode(bytes: &[u8]) -> String {
        super::decode(bytes, None).0
    }

    #[test]
    fn utf16_of_both_orders_with_or_without_a_mark() {
        for text in [".", "+.\n", "字ī⬫ ++[>+<-].", "Привет, это длинный комментарий\n+++."]
        {
            for mark in ["", "\u{FEFF}"] {
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let marked = format!("{mark}{text}");
                    let bytes: Vec<u8> = marked.encode_utf16().flat_map(order).collect();
                    assert_eq!(decode(&bytes), text);
                }
            }
        }
    }

    #[test]
    fn nul_bytes_in_comments_do_not_make_utf16() {
        for text in ["++\0.", "+\0++.\0", "\0\0\0\0++++", "a\0b\0c\0d\0++++++++.\n"] {
            assert_eq!(decode(text.as_bytes()), text);
        }
    }

    #[test]
    fn a_stray_byte_does_not_spoil_the_utf8_around_it() {
        assert_eq!(decode(b"\xC3\xA7 \xA7"), "ç §");
    }
}

//! East Asian encodings, in which the second byte of a character can look like ASCII.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS};

use super::Pos;
use super::decode::with_plain_line_ends;

const RIVALS: [&Encoding; 5] = [GBK, SHIFT_JIS, BIG5, EUC_KR, EUC_JP];
/// This is enough to be sure, and quick to look through.
const SAMPLE_BYTES: usize = 64 << 10;

pub struct Rival {
    pub name: &'static str,
    /// The source as that encoding reads it.
    pub text: String,
    /// The ASCII characters of the usual reading that are second bytes in this one.
    pub second_bytes: Vec<Pos>,
}

impl Rival {
    /// `usual` is the text of `bytes` with ASCII's bytes read as ASCII.
    pub fn of(bytes: &[u8], usual: &str) -> Option<Self> {
        let first_doubt = std::str::from_utf8(bytes).err()?.valid_up_to();
        let line_start =
            bytes[..first_doubt].iter().rposition(u8::is_ascii_whitespace).unwrap_or(0);
        let sample = &bytes[line_start..bytes.len().min(first_doubt + SAMPLE_BYTES)];
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, false);
        let guess = detector.guess(None, Utf8Detection::Deny);

        // A lone `§` is too little for the detector, but where it starts a line it is hardly chance.
        let marks_a_line = |encoding: &&'static Encoding| {
            let text = encoding.decode_without_bom_handling(sample).0;
            text.lines().any(|line| line.trim_start().starts_with('§'))
        };
        let guessed = RIVALS.into_iter().find(|&rival| rival == guess);
        let encoding = guessed.or_else(|| RIVALS.into_iter().find(marks_a_line))?;
        let text = with_plain_line_ends(encoding.decode_without_bom_handling(bytes).0.into_owned());
        let second_bytes = second_bytes(encoding, bytes, usual);
        Some(Self { name: encoding.name(), text, second_bytes })
    }
}

fn second_bytes(encoding: &Encoding, bytes: &[u8], usual: &str) -> Vec<Pos> {
    let is_first = |byte: u8| match encoding == SHIFT_JIS {
        true => matches!(byte, 0x81..=0x9F | 0xE0..=0xFC),
        false => matches!(byte, 0x81..=0xFE),
    };
    // Both have the same graphic characters of ASCII, in the same order.
    let mut places = usual.bytes().zip(0..).filter(|(byte, _)| byte.is_ascii_graphic());
    let (mut found, mut is_second) = (Vec::new(), false);
    for &byte in bytes {
        if byte.is_ascii_graphic() {
            let place = places.next().filter(|_| is_second && byte >= b'0');
            found.extend(place.map(|(_, index)| Pos(index)));
        }
        is_second = !is_second && is_first(byte);
    }
    found
}

//! A place in a space with endlessly many axes, and how people are shown it.

/// The nonzero coordinates, by ascending axis.
pub type Point = Vec<(i64, i64)>;

pub fn coordinate_on(point: &Point, axis: i64) -> i64 {
    point.binary_search_by_key(&axis, |part| part.0).map_or(0, |i| point[i].1)
}

pub fn with_coordinate(mut point: Point, axis: i64, coordinate: i64) -> Point {
    point.retain(|part| part.0 != axis);
    if coordinate != 0 {
        point.insert(point.partition_point(|part| part.0 < axis), (axis, coordinate));
    }
    point
}

/// Writes a point as `?` does.
pub fn point_text(point: &Point) -> String {
    let negative = point.iter().filter(|part| part.0 < 0).map(|(axis, x)| format!("{axis}:{x}"));
    let last = point.last().map_or(0, |part| part.0.max(0));
    let others = (0..=last).map(|axis| coordinate_on(point, axis).to_string());
    format!("({})", negative.chain(others).collect::<Vec<_>>().join(","))
}

/// A point that is off a higher axis than this would be mostly zeros.
const MOST_AXES: usize = 16;

fn is_on_few_axes(point: &Point) -> bool {
    point.last().is_none_or(|&(axis, _)| axis < MOST_AXES as i64)
}

fn with_axes(parts: &[(i64, i64)]) -> String {
    Vec::from_iter(parts.iter().map(|(axis, x)| format!("{axis}:{x}"))).join(",")
}

/// The same, but with each axis named if they are many.
pub fn compact_point_text(point: &Point) -> String {
    if is_on_few_axes(point) { point_text(point) } else { format!("({})", with_axes(point)) }
}

/// The same, but of bounded length.
pub fn short_point_text(point: &Point) -> String {
    if is_on_few_axes(point) {
        return point_text(point);
    }
    let highest = &point[point.len().saturating_sub(MOST_AXES)..];
    let cut = if point.len() > MOST_AXES { ".." } else { "" };
    shortened(format!("({cut}{})", with_axes(highest)), 36)
}

/// Keeps at most so many characters of ASCII, by leaving out the middle.
pub fn shortened(text: String, most: usize) -> String {
    match text.len() > most {
        true => format!("{}…{}", &text[..most / 2], &text[text.len() + 1 + most / 2 - most..]),
        false => text,
    }
}

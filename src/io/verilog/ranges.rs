//! The `[left:right]` of a bus, a parameter or an array of instances. Without one there is a single member.

pub fn width(range: Option<(i64, i64)>) -> usize {
    range.map_or(1, |(left, right)| left.abs_diff(right) as usize + 1)
}

/// The name of a member, counted from the right.
pub fn member_name(name: &str, range: Option<(i64, i64)>, place: i64) -> String {
    range.map_or(name.into(), |(left, right)| format!("{name}[{}]", right + place * (left - right).signum()))
}

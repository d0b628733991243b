//! A flip-flop or a latch of several bits, as one cell for each.

use super::function;
use super::groups::Group;

/// The attributes that name pins.
const ON_PINS: [&str; 8] =
    ["next_state", "data_in", "clocked_on", "enable", "clear", "preset", "function", "related_pin"];

/// In the cell of a bit, each bundle is the one pin that is its member for that bit. `None` if the cell is no such bank.
pub fn bits_of<'a>(cell: &Group<'a>) -> Option<Vec<Group<'a>>> {
    let bank = cell.member("ff_bank").or(cell.member("latch_bank"))?;
    let count: usize = bank.values.get(2)?.parse().ok().filter(|&count| count > 0)?;
    let is_whole = |bundle: &Group<'_>| bundle.member("members").is_some_and(|members| members.values.len() == count);
    // An output outside the bundles, such as that of a scan chain, is of no one bit.
    let has_own_output = cell.all("pin").any(|pin| pin.attribute("direction") == Some("output"));
    if has_own_output || cell.member("bundle").is_none() || !cell.all("bundle").all(is_whole) {
        return None;
    }
    (0..count)
        .map(|bit| {
            Some(Group {
                members: cell.members.iter().map(|own| of_bit(own, cell, bit)).collect::<Option<_>>()?,
                ..cell.clone()
            })
        })
        .collect()
}

fn of_bit<'a>(group: &Group<'a>, cell: &Group<'a>, bit: usize) -> Option<Group<'a>> {
    let member_of = |name: &str| {
        cell.all("bundle").find(|bundle| bundle.value() == name).and_then(|bundle| bundle.member("members"))
    };
    let mut own = group.clone();
    match group.kind {
        "ff_bank" | "latch_bank" => {
            own.kind = group.kind.trim_end_matches("_bank");
            own.values.truncate(2);
        }
        "bundle" => {
            let name = group.member("members")?.values[bit];
            let of_pin = group.all("pin").filter(|pin| pin.values.contains(&name)).flat_map(|pin| &pin.members);
            let shared = group.members.iter().filter(|member| !["pin", "members"].contains(&member.kind));
            own = Group {
                kind: "pin",
                values: vec![name],
                members: of_pin.chain(shared).cloned().collect(),
                line: group.line,
            };
        }
        "test_cell" => return Some(own),
        kind if ON_PINS.contains(&kind) => {
            let tokens = group.values.iter().flat_map(|value| function::tokens(value));
            own.values = tokens.map(|token| member_of(token).map_or(token, |members| members.values[bit])).collect();
            // A bit that reads another's pin is no register of its own.
            let is_of_other_bit = |token: &&str| {
                let members = cell.all("bundle").filter_map(|bundle| bundle.member("members"));
                members
                    .flat_map(|members| members.values.iter().enumerate())
                    .any(|(place, name)| place != bit && name == token)
            };
            if kind != "related_pin" && own.values.iter().any(is_of_other_bit) {
                return None;
            }
        }
        _ => {}
    }
    own.members = own.members.iter().map(|member| of_bit(member, cell, bit)).collect::<Option<_>>()?;
    Some(own)
}

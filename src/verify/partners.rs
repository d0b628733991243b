//! Which ports, registers and black boxes of two designs correspond.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::names::brief_list;
use crate::base::{Error, Register, Result, bail};

/// A register of the first design, as one of the second sees it.
#[derive(Clone, Copy)]
pub struct Partner {
    pub place: usize,
    /// One holds the complement of the other.
    pub is_complemented: bool,
    /// Only an instance's name joins them, and nothing says which of the two it holds.
    pub is_guessed: bool,
}

fn mismatch(kind: &str, only_ours: &[&str], only_theirs: &[&str]) -> Error {
    let sides = [("first", only_ours), ("second", only_theirs)].into_iter().filter(|(_, names)| !names.is_empty());
    let sides: Vec<String> = sides.map(|(side, names)| format!("{side} network has {}", brief_list(names))).collect();
    Error::PortsDiffer(format!("the {kind} do not match: only the {}", sides.join("; only the ")))
}

/// For each of `theirs`, its position in `ours`.
pub fn places<T: AsRef<str>>(kind: &str, ours: &[T], theirs: &[T], by_order: bool) -> Result<Vec<usize>> {
    if by_order {
        if ours.len() != theirs.len() {
            bail!("the first network has {} {kind} and the second {}", ours.len(), theirs.len());
        }
        return Ok((0..ours.len()).collect());
    }
    let [ours, theirs] = [ours, theirs].map(|names| names.iter().map(AsRef::as_ref).collect::<Vec<&str>>());
    let positions: FxHashMap<&str, usize> = ours.iter().copied().zip(0..).collect();
    let in_theirs: FxHashSet<&str> = theirs.iter().copied().collect();
    let only_ours: Vec<&str> = ours.iter().copied().filter(|name| !in_theirs.contains(name)).collect();
    let only_theirs: Vec<&str> = theirs.iter().copied().filter(|name| !positions.contains_key(name)).collect();
    if !only_ours.is_empty() || !only_theirs.is_empty() {
        return Err(mismatch(kind, &only_ours, &only_theirs));
    }
    Ok(theirs.iter().map(|name| positions[name]).collect())
}

/// A name by which a register may be known.
struct Key {
    name: String,
    /// Whether the name is that of its complement. An instance's name does not tell.
    is_inverted: Option<bool>,
}

/// How sure a kind of name is, the surest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Trust {
    Own,
    Instance,
    Alias,
}

/// Tools join the levels of a hierarchy with `.` or `/`. They name the instance for `r[3]` as `r_reg[3]`, `r[3]_reg` or
/// `r[3]$_DFF_P_`.
fn keys(register: &Register, trust: Trust) -> Vec<Key> {
    let key = |name: &str, is_inverted: Option<bool>| Key {
        name: if trust == Trust::Own { name.into() } else { name.replace('/', ".") },
        is_inverted,
    };
    let mut keys = vec![key(&register.output, Some(false))];
    if trust >= Trust::Alias {
        keys.extend(register.aliases.iter().map(|alias| key(&alias.name, Some(alias.is_inverted))));
    }
    if let Some(instance) = register.instance.as_deref().filter(|_| trust >= Trust::Instance) {
        let bare = instance.split_once("$_").map_or(instance, |(bare, _)| bare);
        for name in [instance, bare, bare.strip_suffix("_reg").unwrap_or(bare), &bare.replace("_reg[", "[")] {
            let alias = register.aliases.iter().find(|alias| alias.name == name);
            keys.push(key(name, alias.map(|alias| alias.is_inverted)));
        }
    }
    keys
}

/// Of two registers that nothing else tells about.
fn looks_complemented(ours: &Register, theirs: &Register) -> Option<bool> {
    let forced_to =
        |register: &Register| (register.set.is_some() != register.reset.is_some()).then_some(register.set.is_some());
    let values = forced_to(ours).zip(forced_to(theirs)).or(ours.init.value().zip(theirs.init.value()));
    values.map(|(ours, theirs)| ours != theirs)
}

fn partner(ours: &[Register], place: usize, other: &Register, is_complemented: Option<bool>) -> Partner {
    let found = is_complemented.or_else(|| looks_complemented(&ours[place], other));
    Partner { place, is_complemented: found == Some(true), is_guessed: found.is_none() }
}

/// For each of `theirs`.
pub fn registers(ours: &[Register], theirs: &[Register], by_order: bool) -> Result<Vec<Partner>> {
    if by_order {
        if ours.len() != theirs.len() {
            bail!("the first network has {} registers and the second {}", ours.len(), theirs.len());
        }
        let are_plain = |place: usize| ours[place].instance.is_none() && theirs[place].instance.is_none();
        return Ok((0..ours.len())
            .map(|place| partner(ours, place, &theirs[place], are_plain(place).then_some(false)))
            .collect());
    }
    let partners = by_name(ours, theirs);
    let mut is_taken = vec![false; ours.len()];
    partners.iter().flatten().for_each(|partner| is_taken[partner.place] = true);
    let only_ours: Vec<&str> =
        ours.iter().zip(&is_taken).filter(|(_, is_taken)| !**is_taken).map(|(own, _)| own.output.as_str()).collect();
    let only_theirs: Vec<&str> =
        theirs.iter().zip(&partners).filter(|(_, found)| found.is_none()).map(|(own, _)| own.output.as_str()).collect();
    partners
        .into_iter()
        .collect::<Option<_>>()
        .filter(|_| only_ours.is_empty())
        .ok_or_else(|| mismatch("registers", &only_ours, &only_theirs))
}

/// For each of `theirs`, the register that one of its names leads to.
pub fn by_name(ours: &[Register], theirs: &[Register]) -> Vec<Option<Partner>> {
    let mut partners: Vec<Option<Partner>> = vec![None; theirs.len()];
    let mut is_taken = vec![false; ours.len()];
    for trust in [Trust::Own, Trust::Instance, Trust::Alias] {
        let mut free: FxHashMap<String, (usize, Option<bool>)> = FxHashMap::default();
        for place in (0..ours.len()).filter(|&place| !is_taken[place]) {
            for key in keys(&ours[place], trust) {
                free.entry(key.name).or_insert((place, key.is_inverted));
            }
        }
        for (other, found) in theirs.iter().zip(&mut partners).filter(|(_, found)| found.is_none()) {
            *found = keys(other, trust).into_iter().find_map(|key| {
                let &(place, is_inverted) = free.get(&key.name).filter(|(place, _)| !is_taken[*place])?;
                is_taken[place] = true;
                Some(partner(ours, place, other, is_inverted.zip(key.is_inverted).map(|(ours, theirs)| ours != theirs)))
            });
        }
    }
    partners
}

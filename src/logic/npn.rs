//! Classes of four-variable functions under negation and permutation of inputs and negation of the output.

use std::sync::LazyLock;

use super::word;
use crate::base::Signal;

pub const CLASSES: usize = 222;

/// How a function is made from the representative of its class.
#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    pub class: u8,
    /// Input `i` of the representative reads this variable: twice its number, plus 1 if complemented.
    sources: [u8; 4],
    pub complemented: bool,
}

impl Member {
    /// What the representative's inputs read, given the function's own inputs. Missing ones do not matter.
    pub fn inputs(&self, own: &[Signal]) -> [Signal; 4] {
        self.sources
            .map(|source| own.get(usize::from(source / 2)).map_or(Signal::FALSE, |&signal| signal ^ (source % 2 == 1)))
    }
}

struct Table {
    members: Vec<Option<Member>>,
    representatives: Vec<u16>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { members: vec![None; 1 << 16], representatives: Vec::new() };
    for first in 0..=u16::MAX {
        if table.members[usize::from(first)].is_some() {
            continue;
        }
        let class = table.representatives.len() as u8;
        table.representatives.push(first);
        let mut open = vec![(u64::from(first), Member { class, sources: [0, 2, 4, 6], complemented: false })];
        while let Some((function, member)) = open.pop() {
            let slot = &mut table.members[usize::from(function as u16)];
            if slot.is_some() {
                continue;
            }
            *slot = Some(member);
            let rewired = |change: &dyn Fn(u8) -> u8| Member { sources: member.sources.map(change), ..member };
            open.push((!function, Member { complemented: !member.complemented, ..member }));
            open.push((word::flip(function, 0), rewired(&|source| if source < 2 { source ^ 1 } else { source })));
            for other in 1..4 {
                let exchange =
                    |source: u8| if source / 2 == 0 || source / 2 == other { source ^ (2 * other) } else { source };
                open.push((word::swap(function, 0, usize::from(other)), rewired(&exchange)));
            }
        }
    }
    table
});

pub fn classify(function: u16) -> Member {
    TABLE.members[usize::from(function)].unwrap_or_default()
}

pub fn representative(class: usize) -> u16 {
    TABLE.representatives[class]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_is_rebuilt_from_its_representative() {
        assert_eq!(TABLE.representatives.len(), CLASSES);
        for function in 0..=u16::MAX {
            let member = classify(function);
            for vector in 0..16 {
                let own = [0, 1, 2, 3].map(|v| Signal::FALSE ^ (vector >> v & 1 == 1));
                let seen: usize = member.inputs(&own).iter().enumerate().map(|(v, signal)| signal.code() << v).sum();
                let value = representative(member.class.into()) >> seen & 1 == 1;
                assert_eq!(value ^ member.complemented, function >> vector & 1 == 1);
            }
        }
    }
}

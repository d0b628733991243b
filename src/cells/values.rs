//! Each node's values on sample vectors, and on the states in which a simulator may not know it.

use crate::base::{NodeId, Random, Signal, vectorised};
use crate::netlist::editor::{Editor, Role, Wave};
use crate::unknowns::{Effect, Guard, Knowns, Ternary, Word};

pub const WORDS: usize = 16;

/// The first words stay random. The others take the vectors on which proofs have failed.
const RANDOM_WORDS: usize = 4;

/// A change of known values that spreads over more nodes than this counts as a loss.
const LOSS_REACH: usize = 64;
/// A counterexample waits until there is one for each so many nodes.
const NODES_A_VECTOR: usize = 200;

pub type Block = [u64; WORDS];

/// A node's values, given those of its fanins.
#[inline]
pub fn evaluate<'a>(editor: &Editor, node: NodeId, value: impl Fn(NodeId) -> &'a Block) -> Block {
    let own = &editor.nodes[node];
    let Some(shape) = editor.shape(node) else {
        let mask = if own.repeats == Some(true) { u64::MAX } else { 0 };
        return value(editor.operands(node).first().copied().unwrap_or(node)).map(|word| word ^ mask);
    };
    let block = |literal: Signal| value(own.fanins[literal.position()]);
    if shape.table.is_none() {
        return std::array::from_fn(|word| shape.evaluate(|literal| block(literal)[word] ^ literal.mask()));
    }
    vectorised(
        #[inline(always)]
        || {
            let mut sum = [0; WORDS];
            for cube in &shape.cubes {
                let mut product = [u64::MAX; WORDS];
                for &literal in cube {
                    let values = block(literal);
                    for word in 0..WORDS {
                        product[word] &= values[word] ^ literal.mask();
                    }
                }
                for word in 0..WORDS {
                    sum[word] |= product[word];
                }
            }
            sum
        },
    )
}

pub struct Values {
    pub blocks: Vec<Block>,
    /// Vectors that are yet to be simulated, as values of some sources.
    waiting: Vec<Vec<Signal>>,
    next_slot: usize,
}

impl Values {
    pub fn new(editor: &Editor, random: &mut Random) -> Values {
        let mut blocks = vec![[0; WORDS]; editor.nodes.len()];
        for node in editor.order() {
            blocks[node] = match editor.nodes[node].role {
                Role::Source(_) => std::array::from_fn(|word| random.skewed_word(word)),
                _ => evaluate(editor, node, |fanin| &blocks[fanin]),
            };
        }
        Values { blocks, waiting: Vec::new(), next_slot: 0 }
    }

    /// Brings the values up to date after the editor's changes.
    pub fn follow(&mut self, editor: &Editor) {
        self.blocks.resize(editor.nodes.len(), [0; WORDS]);
        let mut wave = Wave::default();
        wave.add(editor, editor.changed());
        while let Some(node) = wave.pop() {
            let block = evaluate(editor, node, |fanin| &self.blocks[fanin]);
            if std::mem::replace(&mut self.blocks[node], block) != block {
                wave.add_readers(editor, node);
            }
        }
    }

    pub fn note(&mut self, vector: Vec<Signal>) {
        self.waiting.push(vector);
    }

    /// Simulates the vectors that wait, once they are enough to pay for a pass over the editor.
    pub fn learn(&mut self, editor: &Editor) {
        if self.waiting.len() <= editor.nodes.len() / NODES_A_VECTOR {
            return;
        }
        for vector in self.waiting.drain(..) {
            let word = RANDOM_WORDS + self.next_slot / 64;
            let bit = 1 << (self.next_slot % 64);
            self.next_slot = (self.next_slot + 1) % (64 * (WORDS - RANDOM_WORDS));
            for literal in vector {
                let values = &mut self.blocks[literal.node()][word];
                *values = *values & !bit | bit & !literal.mask();
            }
        }
        for node in editor.order() {
            self.blocks[node] = evaluate(editor, node, |fanin| &self.blocks[fanin]);
        }
    }
}

/// No more than a simulator knows of a node that is no source.
fn known_value(editor: &Editor, node: NodeId, word: Word<'_>) -> Ternary {
    let own = &editor.nodes[node];
    let Some(shape) = editor.shape(node) else {
        return own
            .fanins
            .first()
            .map_or(Ternary::ZERO, |&fanin| word.of(fanin).inverted_if(own.repeats == Some(true)));
    };
    let value = |literal: Signal| word.of(own.fanins[literal.position()]).inverted_if(literal.is_complemented());
    Ternary {
        ones: shape.evaluate(|literal| value(literal).ones),
        zeros: !shape.evaluate(|literal| !value(literal).zeros),
    }
}

/// As [`known_value`] in every word, which is far quicker a product at a time.
fn known_row(editor: &Editor, node: NodeId, knowns: &Knowns) -> Option<Vec<Ternary>> {
    let shape = editor.shape(node).filter(|shape| shape.table.is_some())?;
    let words = knowns.row(NodeId::CONSTANT).len();
    let mut sum = vec![Ternary::ZERO; words];
    let mut product = sum.clone();
    vectorised(
        #[inline(always)]
        || {
            for cube in &shape.cubes {
                product.fill(Ternary::ZERO.inverted_if(true));
                for literal in cube {
                    let row = knowns.row(editor.nodes[node].fanins[literal.position()]);
                    for (own, value) in product.iter_mut().zip(row) {
                        let value = value.inverted_if(literal.is_complemented());
                        *own = Ternary { ones: own.ones & value.ones, zeros: own.zeros | value.zeros };
                    }
                }
                for (own, value) in sum.iter_mut().zip(&product) {
                    *own = Ternary { ones: own.ones | value.ones, zeros: own.zeros & value.zeros };
                }
            }
        },
    );
    Some(sum)
}

/// `None` if the guard has no sample.
pub fn knowns(editor: &Editor, guard: &Guard) -> Option<Knowns> {
    let states = Some(guard.states()).filter(|states| !states.is_empty())?;
    let of_source = |node: NodeId, word: usize| match editor.nodes[node].role {
        Role::Source(place) => states[word][place],
        _ => Ternary::ZERO,
    };
    let mut knowns = Knowns::new(editor.nodes.len(), states.len(), of_source);
    for node in editor.order().into_iter().filter(|&node| !matches!(editor.nodes[node].role, Role::Source(_))) {
        let row = known_row(editor, node, &knowns);
        knowns.add(node, |word| row.as_ref().map_or_else(|| known_value(editor, node, word), |row| row[word.place]));
    }
    Some(knowns)
}

/// Follows the editor's changes, unless a root or a node after them would be known less.
pub fn keeps_knowns(knowns: &mut Knowns, editor: &Editor) -> bool {
    let mut wave = Wave::default();
    wave.add(editor, editor.changed());
    let mut followed = 0;
    let mut is_kept = true;
    while is_kept && let Some(node) = wave.pop() {
        let is_changed = editor.changed().any(|own| own == node);
        let row = is_changed.then(|| known_row(editor, node, knowns)).flatten();
        let value =
            |word: Word<'_>| row.as_ref().map_or_else(|| known_value(editor, node, word), |row| row[word.place]);
        if editor.is_new(node) {
            knowns.add(node, value);
            continue;
        }
        let effect = if is_changed { knowns.rebuild(node, value) } else { knowns.follow(node, value) };
        let may_lose = is_changed && !editor.nodes[node].role.is_end();
        followed += usize::from(!is_changed);
        is_kept = (effect != Effect::Lost || may_lose) && followed <= LOSS_REACH;
        if effect != Effect::None {
            wave.add_readers(editor, node);
        }
    }
    knowns.close(is_kept);
    is_kept
}

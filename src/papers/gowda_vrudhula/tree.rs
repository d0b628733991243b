//! The min-max literal factor tree.

use std::cmp::Reverse;

use crate::base::{Result, Signal, bail};
use crate::logic::{Cover, Cube, Truth, isop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FactorTree {
    Zero,
    /// The product of these literals; of none, the constant 1.
    And(Cube),
    /// The sum of two or more literals.
    Or(Cube),
    /// literal × quotient + remainder.
    Node(Signal, Box<[FactorTree; 2]>),
}

const MAX_CUBES: usize = 2000;

impl FactorTree {
    pub fn of_function(function: &Truth) -> Result<FactorTree> {
        match isop(function, MAX_CUBES) {
            Some(cover) => Ok(FactorTree::of(&cover)),
            None => bail!("the function has a cover of more than {MAX_CUBES} cubes"),
        }
    }

    /// Both children lack the divisor, so the tree is no deeper than the cover has literals.
    pub fn of(cover: &[Cube]) -> FactorTree {
        let cover = without_contained(cover);
        let all = Cube::union(&cover);
        match (cover.as_slice(), min_max_literal(&cover)) {
            ([], _) => FactorTree::Zero,
            ([_], _) | (_, None) => FactorTree::And(all),
            _ if cover.iter().all(|cube| cube.size() == 1) => FactorTree::Or(all),
            (_, Some(literal)) => {
                let (quotient, remainder) = Cube::of(literal).divide(&cover);
                FactorTree::Node(literal, Box::new([FactorTree::of(&quotient), FactorTree::of(&remainder)]))
            }
        }
    }

    pub fn cover(&self) -> Cover {
        match self {
            FactorTree::Zero => Vec::new(),
            FactorTree::And(cube) => vec![*cube],
            FactorTree::Or(cube) => cube.literals().map(Cube::of).collect(),
            FactorTree::Node(literal, children) => children[0]
                .cover()
                .into_iter()
                .map(|cube| cube.times(Cube::of(*literal)))
                .chain(children[1].cover())
                .collect(),
        }
    }

    /// Every literal in the tree.
    pub fn support(&self) -> Cube {
        match self {
            FactorTree::Zero => Cube::ONE,
            FactorTree::And(cube) | FactorTree::Or(cube) => *cube,
            FactorTree::Node(literal, children) => {
                Cube::of(*literal).times(children[0].support()).times(children[1].support())
            }
        }
    }

    /// As an expression such as `a + b*(c + d)`.
    #[cfg(feature = "shell")]
    pub fn text(&self, name: &dyn Fn(Signal) -> String) -> String {
        let joined = |cube: &Cube, between: &str| cube.literals().map(name).collect::<Vec<String>>().join(between);
        match self {
            FactorTree::Zero => "0".into(),
            FactorTree::And(Cube::ONE) => "1".into(),
            FactorTree::And(cube) => joined(cube, "*"),
            FactorTree::Or(cube) => joined(cube, " + "),
            FactorTree::Node(literal, children) => {
                let product = match &children[0] {
                    FactorTree::And(Cube::ONE) => String::new(),
                    FactorTree::And(cube) => format!("*{}", joined(cube, "*")),
                    FactorTree::Node(_, inner) if inner[1] == FactorTree::Zero => {
                        format!("*{}", children[0].text(name))
                    }
                    sum => format!("*({})", sum.text(name)),
                };
                let rest = if children[1] == FactorTree::Zero {
                    String::new()
                } else {
                    format!(" + {}", children[1].text(name))
                };
                format!("{}{product}{rest}", name(*literal))
            }
        }
    }
}

fn without_contained(cover: &[Cube]) -> Cover {
    let mut by_size = cover.to_vec();
    by_size.sort_unstable_by_key(|cube| (cube.size(), *cube));
    let mut kept: Cover = Vec::new();
    for cube in by_size {
        if !kept.iter().any(|&shorter| cube.has(shorter)) {
            kept.push(cube);
        }
    }
    kept
}

/// In how many cubes of each size the literal is, smallest size first. In a threshold function's complete sum, a
/// heavier input has the greater profile. The cover must be in order of size.
pub fn profile(cover: &[Cube], literal: Signal) -> Vec<usize> {
    cover
        .chunk_by(|first, second| first.size() == second.size())
        .map(|cubes| cubes.iter().filter(|cube| cube.has(Cube::of(literal))).count())
        .collect()
}

fn min_max_literal(cover: &[Cube]) -> Option<Signal> {
    cover.first()?.literals().next()?;
    Cube::union(cover).literals().min_by_key(|&literal| Reverse(profile(cover, literal)))
}

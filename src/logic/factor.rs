//! Algebraic factoring of a cover by its kernels, after Brayton.

use super::{Cover, Cube, Formula, balanced};
use crate::base::Signal;

/// Dividing by a whole kernel takes the product of two cover sizes, so larger covers divide by one literal.
const KERNEL_CUBES: usize = 2000;

/// A factored form of the cover.
pub fn factor(cover: &[Cube], variables: usize) -> Formula {
    let mut formula = Formula::new(variables);
    let mut cubes = cover.to_vec();
    cubes.sort_unstable();
    cubes.dedup();
    formula.output = sum(&mut formula, cubes);
    formula
}

/// Each recursion takes a literal out of every cube, so it is no deeper than the longest cube.
fn sum(formula: &mut Formula, mut rest: Cover) -> Signal {
    let mut terms = Vec::new();
    if rest.contains(&Cube::ONE) {
        return Signal::TRUE;
    }
    while let Some(best) = commonest_literal(&rest, Cube::union(&rest)) {
        let (left, right, remainder) = split(&rest, best);
        let left = sum(formula, left);
        let right = sum(formula, right);
        terms.push(formula.and(left, right));
        rest = remainder;
    }
    for cube in rest {
        terms.push(balanced(cube.literals(), Signal::TRUE, |first, second| formula.and(first, second)));
    }
    balanced(terms, Signal::FALSE, |first, second| formula.or(first, second))
}

/// Writes the cover as left × right + remainder.
fn split(cover: &[Cube], commonest: Cube) -> (Cover, Cover, Cover) {
    let mut literal = commonest;
    if cover.len() <= KERNEL_CUBES {
        let mut kernel = cube_free(commonest.divide(cover).0);
        while let Some(next) = commonest_literal(&kernel, Cube::union(&kernel)) {
            kernel = cube_free(next.divide(&kernel).0);
        }
        let quotient = divide(cover, &kernel);
        let mut shared = common_cube(&quotient);
        if quotient.len() > 1 {
            let quotient = cube_free(quotient);
            let divisor = divide(cover, &quotient);
            shared = common_cube(&divisor);
            if shared == Cube::ONE {
                let mut product: Cover = quotient.iter().flat_map(|q| divisor.iter().map(|&d| q.times(d))).collect();
                product.sort_unstable();
                let remainder = cover.iter().filter(|cube| product.binary_search(cube).is_err()).copied().collect();
                return (quotient, divisor, remainder);
            }
        }
        literal = commonest_literal(cover, shared).unwrap_or(commonest);
    }
    let (quotient, remainder) = literal.divide(cover);
    (vec![literal.times(common_cube(&quotient))], cube_free(quotient), remainder)
}

/// The literal of `among` that is in the most cubes, if it is in two.
fn commonest_literal(cover: &[Cube], among: Cube) -> Option<Cube> {
    let counts =
        among.literals().map(Cube::of).map(|literal| (cover.iter().filter(|cube| cube.has(literal)).count(), literal));
    counts.filter(|&(count, _)| count > 1).max().map(|(_, literal)| literal)
}

fn common_cube(cover: &[Cube]) -> Cube {
    cover.iter().copied().reduce(Cube::shared_with).unwrap_or_default()
}

fn cube_free(cover: Cover) -> Cover {
    let common = common_cube(&cover);
    cover.into_iter().map(|cube| cube.without(common)).collect()
}

/// The algebraic quotient of a sorted cover. Taking the same literals from its cubes keeps them sorted.
fn divide(cover: &[Cube], divisor: &[Cube]) -> Cover {
    let used = Cube::union(divisor);
    let mut quotient = divisor[0].divide(cover).0;
    quotient.retain(|&q| {
        q.shared_with(used) == Cube::ONE && divisor[1..].iter().all(|&d| cover.binary_search(&q.times(d)).is_ok())
    });
    quotient
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;
    use crate::logic::{Truth, isop};

    #[test]
    fn covers_and_factored_forms_keep_the_function() {
        let mut random = Random::new(2);
        for round in 0..300 {
            let (variables, density) = (1 + round % 9, random.unit());
            let function = Truth::from_fn(variables, |_| random.chance(density));
            let cover = isop(&function, usize::MAX).unwrap();
            assert_eq!(Cube::truth(&cover, variables), function);
            let formula = factor(&cover, variables);
            let value = |m: usize| {
                let inputs: Vec<_> = (0..variables).map(|v| Signal::FALSE ^ (m >> v & 1 == 1)).collect();
                formula.build(&inputs, Signal::min) == Signal::TRUE
            };
            assert_eq!(Truth::from_fn(variables, value), function);
        }
    }

    #[test]
    fn a_product_of_sums_is_found() {
        let v = |variable| Truth::variable(4, variable);
        let cover = isop(&(&(&v(0) | &v(1)) & &(&v(2) | &v(3))), 10).unwrap();
        assert_eq!((cover.len(), factor(&cover, 4).steps.len()), (4, 3));
    }
}

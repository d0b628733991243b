//! Each root as one sum of products, or one product of sums, where that is small.

use crate::aig::Aig;
use crate::base::{Control, Result, Signal};
use crate::network::{Builder, Network};
use crate::tech::Technology;

/// A cover with more products is given up.
const MAX_PRODUCTS: usize = 128;

/// The search is given up after this many pairs of products.
const MAX_WORK: usize = 20_000_000;

/// Literals of inputs, in ascending order.
type Product = Vec<Signal>;

/// `None` if the products contradict each other.
fn times(first: &Product, second: &Product) -> Option<Product> {
    let mut product = [first.as_slice(), second].concat();
    product.sort_unstable();
    product.dedup();
    product.windows(2).all(|pair| pair[0].node() != pair[1].node()).then_some(product)
}

/// Without the products that another one covers. `None` if too many are left.
fn reduced(mut products: Vec<Product>, work: &mut usize) -> Option<Vec<Product>> {
    products.sort_by_key(Vec::len);
    let mut kept: Vec<Product> = Vec::new();
    for product in products {
        *work += product.len() + kept.len();
        if !kept.iter().any(|shorter| shorter.iter().all(|literal| product.binary_search(literal).is_ok())) {
            kept.push(product);
        }
        if kept.len() > MAX_PRODUCTS {
            return None;
        }
    }
    Some(kept)
}

/// `None` if some root has no small cover in either phase. An AND or an OR beyond the limits takes more levels.
pub fn two_levels(aig: &Aig, technology: &Technology, control: &Control) -> Result<Option<Network>> {
    let mut covers: Vec<Option<Vec<Product>>> = vec![Some(Vec::new()), Some(vec![Product::new()])];
    covers.extend((2..2 * (1 + aig.input_count())).map(|code| Some(vec![vec![Signal::from_code(code)]])));
    let mut work = 0;
    for node in aig.ands() {
        control.check()?;
        let [first, second] = aig.fanins(node);
        let pair = |first: Signal, second: Signal| covers[first.code()].as_ref().zip(covers[second.code()].as_ref());
        let both = pair(first, second).map(|(firsts, seconds)| {
            firsts.iter().flat_map(|own| seconds.iter().filter_map(|other| times(own, other))).collect()
        });
        let either = pair(!first, !second).map(|(firsts, seconds)| [firsts.as_slice(), seconds].concat());
        let phases = [both, either].map(|products| reduced(products?, &mut work));
        if work > MAX_WORK || phases == [None, None] {
            return Ok(None);
        }
        covers.extend(phases);
    }
    let mut builder = Builder::new(aig.input_count(), technology);
    let mut roots = Vec::new();
    for &root in aig.roots() {
        let phases = [root, !root].into_iter().filter_map(|phase| Some((phase, covers[phase.code()].as_ref()?)));
        let Some((phase, products)) = phases.min_by_key(|(_, products)| products.len()) else { return Ok(None) };
        let misses = products.iter().map(|product| !builder.add_all(product.clone())).collect();
        roots.push(builder.add_all(misses) ^ (phase == root));
    }
    Ok(Some(builder.finish(roots)))
}

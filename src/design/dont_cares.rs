//! The don't cares that a design's file states.

use std::sync::Arc;

use super::Design;
use crate::aig::{Aig, AigBuilder};
use crate::base::{Control, DontCares, Result, Signal};
use crate::logic::{Truth, factor, isop_between};
use crate::network::Network;
use crate::threshold::Gate;

/// A cover with more products is no good start.
const MAX_CUBES: usize = 2000;

/// The table of each root, given the roots' values on a word of vectors.
fn tables(inputs: usize, roots: usize, values: impl Fn(usize) -> Vec<u64>) -> Vec<Truth> {
    let words: Vec<Vec<u64>> = (0..Truth::word_count(inputs)).map(values).collect();
    (0..roots).map(|root| Truth::from_words(inputs, words.iter().map(|word| word[root]))).collect()
}

impl Design {
    /// A network whose roots are 1 where the outputs matter.
    pub(crate) fn cares(&self) -> Option<Network> {
        let DontCares { ands, roots } = self.ports.dont_cares.as_ref()?;
        let mut network = Network::new(self.ports.inputs.len());
        for fanins in ands {
            network.push(Gate::and(fanins), None);
        }
        network.roots = roots.iter().map(|&root| !root).collect();
        Some(network)
    }

    /// The same as truth tables, if there are few enough inputs.
    pub(crate) fn care_tables(&self) -> Option<Vec<Truth>> {
        let cares = self.cares().filter(|cares| cares.inputs <= Truth::MAX_VARIABLES)?;
        Some(tables(cares.inputs, cares.roots.len(), |word| {
            let values = cares.simulate(|input| Truth::variable_word(input, word));
            cares.roots.iter().map(|root| values[root.node()] ^ root.mask()).collect()
        }))
    }

    pub(crate) fn without_dont_cares(&self) -> Design {
        let mut design = self.clone();
        Arc::make_mut(&mut design.ports).dont_cares = None;
        design
    }

    /// The design with each output as a short cover that agrees with it wherever it matters.
    pub(crate) fn completed(&self, cares: &[Truth], control: &Control) -> Result<Option<Aig>> {
        let inputs = self.ports.inputs.len();
        let mut builder = AigBuilder::new(inputs);
        let variables: Vec<Signal> = builder.inputs();
        let mut roots = Vec::new();
        for (own, care) in tables(inputs, cares.len(), |word| self.simulate(|input| Truth::variable_word(input, word)))
            .iter()
            .zip(cares)
        {
            control.check()?;
            let in_phase = |is_complemented: bool| {
                let function = own.complemented_if(is_complemented);
                Some((isop_between(&(&function & care), &(&function | &!care), MAX_CUBES)?, is_complemented))
            };
            let covers = [false, true].into_iter().filter_map(in_phase);
            let Some((cover, is_complemented)) =
                covers.min_by_key(|(cover, _)| cover.iter().map(|cube| cube.size()).sum::<usize>())
            else {
                return Ok(None);
            };
            roots.push(builder.formula(&factor(&cover, inputs), &variables) ^ is_complemented);
        }
        Ok(Some(builder.finish(&roots)))
    }
}

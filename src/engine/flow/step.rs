//! What synthesis tells of its progress.

use crate::netlist::NetlistFigures;
use crate::network::Figures;

/// The best network after one step of synthesis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SynthStep {
    /// What gave it.
    pub stage: SynthStage,
    /// Its size.
    pub figures: Figures,
    /// That of its netlist, once it has been placed on a device.
    pub netlist: Option<NetlistFigures>,
}

/// A step of synthesis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SynthStage {
    /// One of the networks that the search starts from.
    Start(Start),
    /// A round of resubstitution.
    #[non_exhaustive]
    Round {
        /// From 1.
        number: usize,
        /// The network was first mapped again.
        is_remapped: bool,
        /// Gates were then merged.
        is_combined: bool,
    },
    /// The least weights, and the choice between each gate and its De Morgan twin.
    #[non_exhaustive]
    Polish {
        /// Cost was given up to save inverters.
        counts_inverters: bool,
    },
    /// A device's inverters and buffers.
    Legalize,
    /// The search among all of a library's cells.
    Cells,
}

/// Where a start comes from. The first six are mapped by cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// A short Boolean recipe.
    Quick,
    /// The whole Boolean recipe.
    Optimised,
    /// The circuit's own structure.
    AsRead,
    /// Its truth tables, decomposed.
    Decomposed,
    /// Its truth tables, factored.
    Factored,
    /// Another start, with shorter critical paths.
    Shortened,
    /// One gate for each multi-input AND or OR.
    Direct,
    /// The threshold network that was given.
    Given,
    /// A library's full and half adders, with the logic between them mapped by cuts.
    Adders,
    /// That network, with its wide gates as counters.
    Counters,
    /// Another start, with the sums that were found in it built afresh.
    Sums,
    /// Its truth tables, split on the inputs in an order that was searched for.
    Ordered,
    /// One sum, whose steps give all outputs.
    Ladder,
    /// Another start, with its cones built again in their shallowest forms.
    Flattened,
    /// The circuit's own structure with no optimisation, of which a simulator knows as much as of the circuit.
    Unchanged,
    /// A sum of products for each output.
    TwoLevels,
    /// Another start, in which words that are never written together share the gates that select their data.
    SharedWrites,
    /// What an earlier search has found, which may have had another objective or size of gate.
    Hop,
    /// A block that the circuit has several times, searched once and copied.
    Copied,
}

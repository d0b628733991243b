//! Tests of the product from the outside. Those that need other programs are ignored, and `.ci/run` runs them.

mod api;
mod certificates;
mod chips;
mod claims;
mod clocks;
mod command_line;
mod constraints;
mod devices;
mod encrypted;
mod faulty_files;
mod interop;
mod layers;
mod manual;
mod model;
mod papers;
mod passes;
#[cfg(unix)]
mod pipelines;
#[cfg(unix)]
mod prompt;
mod proofs;
mod quality;
mod random_rtl;
mod reading;
mod rtl;
mod rules;
mod sums;
mod technologies;
mod transcripts;
mod verilog;
mod workspace;
mod writing;

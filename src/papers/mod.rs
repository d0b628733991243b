//! The five papers' methods, one folder a paper. `docs/papers.md` says where each differs from its paper.

pub mod celinski;
pub mod gowda_vrudhula;
pub mod kuo_wang_huang;
pub mod lin;
pub mod zhang_cotofana;

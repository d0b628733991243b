//! Reads a list of cells.

use std::path::Path;

use super::{Source, excerpt};
use crate::base::{Control, Result};
use crate::tech::Listed;
use crate::threshold::Gate;

/// Reads cells for [`Limits::library`](crate::Limits::library), one `w1 w2 … T` a line. Commas and semicolons separate
/// numbers too, and `#` starts a comment.
pub fn read_library(path: impl AsRef<Path>) -> Result<Vec<Gate>> {
    let mut source = Source::open(path.as_ref(), &Control::default())?;
    let mut cells = Vec::new();
    for (line, content) in (1..).zip(source.take_text()?.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        source.check_decoded(line, content)?;
        let words = content.split(|letter: char| letter.is_whitespace() || ",;".contains(letter));
        let number =
            |word: &str| word.parse().map_err(|_| source.at(line, format!("{} is not a whole number", excerpt(word))));
        let mut weights: Vec<i64> = words.filter(|word| !word.is_empty()).map(number).collect::<Result<_>>()?;
        let Some(threshold) = weights.pop() else { continue };
        if weights.is_empty() {
            return Err(source.at(line, "a cell is its weights and then its threshold, as in `2 1 1 3`"));
        }
        cells.push(Listed::gate(&weights, threshold).map_err(|cause| source.at(line, cause))?);
    }
    if cells.is_empty() { Err(source.whole("the library has no cells")) } else { Ok(cells) }
}

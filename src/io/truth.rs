//! Reads `.truth`, as in the IWLS contests: one line of 2ⁿ binary digits for each output, the last for the vector of zeros.

use super::Source;
use super::draft::Draft;
use super::source::excerpt;
use crate::base::{Result, Signal};
use crate::design::Design;
use crate::logic::Truth;

/// The digits of all lines together.
const MAX_DIGITS: usize = 1 << 24;

pub fn read(source: &mut Source) -> Result<Design> {
    let text = source.take_text()?;
    let mut draft = Draft::new(&source.stem);
    let mut inputs: Option<Vec<Signal>> = None;
    for (line, digits) in (1..).zip(text.lines().map(str::trim)).filter(|(_, digits)| !digits.is_empty()) {
        draft.line = line;
        let function = table(digits).map_err(|cause| source.at(line, cause))?;
        if inputs.is_none() {
            let nets: Vec<_> = (0..function.variables()).map(|input| draft.net(&format!("x{input}"))).collect();
            nets.iter().try_for_each(|&net| draft.add_input(net, source))?;
            inputs = Some(nets.iter().map(|net| net.signal()).collect());
        }
        let inputs = inputs.as_deref().unwrap_or_default();
        if inputs.len() != function.variables() {
            return Err(source
                .at(line, format!("this line has {} digits, but the first has {}", digits.len(), 1 << inputs.len())));
        }
        if (draft.outputs.len() + 1) * digits.len() > MAX_DIGITS {
            return Err(source.at(line, format!("the file has more than the limit of {MAX_DIGITS} digits")));
        }
        let output = draft.net(&format!("y{}", draft.outputs.len()));
        let value = draft.table(inputs, &function);
        draft.drive(output, value, source)?;
        draft.outputs.push(output);
    }
    draft.into_design(source)
}

fn table(digits: &str) -> Result<Truth, String> {
    if let Some(wrong) = digits.chars().find(|digit| !['0', '1'].contains(digit)) {
        return Err(format!("a truth table has only the digits 0 and 1, not {}", excerpt(&wrong.to_string())));
    }
    let variables = digits.len().ilog2() as usize;
    if !digits.len().is_power_of_two() || variables > Truth::MAX_VARIABLES {
        return Err(format!(
            "a truth table has 2ⁿ digits for up to {} inputs, and this line has {}",
            Truth::MAX_VARIABLES,
            digits.len()
        ));
    }
    Ok(Truth::from_fn(variables, |vector| digits.as_bytes()[digits.len() - 1 - vector] == b'1'))
}

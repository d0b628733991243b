//! The mark of a network whose proof did not end, as a comment in each format.

use super::format::Format;

pub const UNPROVEN_NOTICE: &str = "this network is not proven equal to its reference";
const WORD: &str = "UNPROVEN";

pub fn is_marked(text: &str) -> bool {
    let is_mark = |(start, _): (usize, &str)| {
        let is_whole =
            text[start + WORD.len()..].strip_prefix(": ").is_some_and(|rest| rest.starts_with(UNPROVEN_NOTICE));
        is_whole || text[..start].strip_suffix("# ").is_some_and(|before| before.is_empty() || before.ends_with('\n'))
    };
    text.match_indices(WORD).any(is_mark)
}

pub fn add(bytes: &mut Vec<u8>, format: Format) {
    let mark = format!("{WORD}: {UNPROVEN_NOTICE}");
    let first_line = bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len());
    let (place, text) = match format {
        // threABC knows no comment but the title.
        Format::Th if !bytes.starts_with(b".") => (first_line, format!("; {mark}")),
        Format::Th | Format::Blif | Format::Pla | Format::Bench => (0, format!("# {mark}\n")),
        Format::Verilog | Format::Dot => (0, format!("// {mark}\n")),
        Format::Opb | Format::Spice => (first_line, format!("\n* {mark}")),
        Format::Aiger | Format::AsciiAiger => (bytes.len(), format!("c\n{mark}\n")),
        // Carpov's reader takes no line that is only a comment.
        Format::Lbf => (first_line, format!(" # {mark}")),
        Format::Truth | Format::Bristol => return,
    };
    bytes.splice(place..place, text.into_bytes());
}

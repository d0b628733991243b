//! Reads Espresso's PLA format.

use nom::character::complete::usize as number;
use nom::combinator::all_consuming;
use nom::{IResult, Parser};

use super::Source;
use super::draft::Draft;
use super::source::excerpt;
use crate::base::names::Namer;
use crate::base::{NodeId, Result, Signal, bounds};
use crate::design::Design;

#[derive(Default)]
struct Table<'a> {
    /// Of inputs, then of outputs.
    counts: [Option<usize>; 2],
    labels: [Option<(usize, Vec<&'a str>)>; 2],
    kind: Option<&'a str>,
    claimed_rows: Option<(usize, usize)>,
    /// The rows end to end, as `0`, `1`, `-` and `~`. A row may be split over lines.
    letters: Vec<u8>,
    row_lines: Vec<usize>,
    has_end: bool,
}

fn count(word: &str) -> IResult<&str, usize> {
    all_consuming(number).parse(word)
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().filter(|&word| word != "\\").collect()
}

fn looks_like_row(words: &[&str]) -> bool {
    words.iter().all(|word| word.chars().take_while(|&letter| letter != '#').all(|letter| "01234-~|".contains(letter)))
}

pub fn read(source: &mut Source) -> Result<Design> {
    let text = source.take_text()?;
    let mut table = Table::default();
    let mut open_labels = None;
    let mut is_continued = false;
    // The first line may be a title.
    let mut is_first = true;
    for (line, content) in (1..).zip(text.lines()) {
        if content.strip_prefix("#.phase").is_some_and(|phases| phases.contains('0')) {
            source.warn(line, "Espresso has complemented the outputs marked 0; they are read as the rows give them");
        }
        let plain = words(content.split('#').next().unwrap_or_default());
        // Within a label, as in `WE#`, a `#` starts no comment.
        let labels: Vec<&str> = words(content).into_iter().take_while(|word| !word.starts_with('#')).collect();
        let Some(first) = plain.first().map(|first| first.to_ascii_lowercase()) else { continue };
        if [".e", ".end"].contains(&first.as_str()) {
            table.has_end = true;
            break;
        }
        if !is_first || first.starts_with('.') {
            labels.iter().try_for_each(|label| source.check_decoded(line, label))?;
        }
        let outcome = match (first.as_str(), open_labels.take()) {
            (".ilb" | ".ob" | ".olb", _) => table.directive(line, &first, &labels[1..], source),
            _ if first.starts_with('.') => table.directive(line, &first, &plain[1..], source),
            (_, Some(side)) if is_continued || table.are_labels(side, &labels) => Ok(table.more_labels(side, &labels)),
            _ if is_first && !looks_like_row(&plain) => Ok(None),
            _ => table.row(line, &plain).map(|()| None),
        };
        open_labels = outcome.map_err(|cause| source.at(line, cause))?;
        is_continued = content.trim_end().ends_with('\\');
        is_first = false;
    }
    table.into_draft(source)?.into_design(source)
}

impl<'a> Table<'a> {
    /// Returns the side whose labels go on in the next line, if any.
    fn directive(
        &mut self,
        line: usize,
        directive: &str,
        words: &[&'a str],
        source: &mut Source,
    ) -> Result<Option<usize>, String> {
        let number = || {
            words
                .first()
                .and_then(|word| count(word).ok())
                .map(|(_, number)| number)
                .ok_or(format!("{directive} needs a number"))
        };
        let side = usize::from(directive.starts_with(".o"));
        match directive {
            ".i" | ".o" if self.counts[side].is_some() => return Err(format!("{directive} is given twice")),
            ".i" | ".o" if number()? > bounds::FANIN => {
                return Err(format!("{directive} is above the limit of {}", bounds::FANIN));
            }
            ".i" | ".o" => self.counts[side] = Some(number()?),
            ".p" => self.claimed_rows = Some((line, number()?)),
            ".ilb" | ".ob" | ".olb" => {
                self.labels[side] = Some((line, Vec::new()));
                return Ok(self.more_labels(side, words));
            }
            ".type" => match words {
                [kind @ ("f" | "fd" | "fr" | "fdr" | "r" | "dr")] => self.kind = Some(kind),
                _ => return Err("the type must be f, r, fd, fr, dr or fdr".into()),
            },
            ".phase" | ".pair" => source.warn(line, format!("{directive} only guides Espresso, and is not used")),
            ".model" | ".name" => source.stem = words.join(" "),
            // Every variable is binary but the last, which is the outputs.
            ".mv" if words.len() == 3 && words[1].parse().ok() == number()?.checked_sub(1) => {
                self.directive(line, ".i", &words[1..], source)?;
                self.directive(line, ".o", &words[2..], source)?;
            }
            ".mv" | ".kiss" | ".symbolic" | ".symbolic-output" | ".label" => {
                return Err("multiple-valued PLAs are not read; encode the values in binary".into());
            }
            _ => source.warn(line, format!("{} is not a PLA directive, and is skipped", excerpt(directive))),
        }
        Ok(None)
    }

    /// Whether a line after too few labels has more of them. Numbers are labels only if they fill the list, and no row.
    fn are_labels(&self, side: usize, words: &[&str]) -> bool {
        let given = self.labels[side].as_ref().map_or(0, |(_, labels)| labels.len());
        let letters = words
            .iter()
            .flat_map(|word| word.chars())
            .take_while(|&letter| letter != '#')
            .filter(|&letter| letter != '|')
            .count();
        let is_whole_row = letters == self.counts.iter().flatten().sum::<usize>();
        !looks_like_row(words) || !is_whole_row && Some(given + words.len()) == self.counts[side]
    }

    fn more_labels(&mut self, side: usize, words: &[&'a str]) -> Option<usize> {
        let (_, labels) = self.labels[side].as_mut()?;
        labels.extend(words);
        (labels.len() < self.counts[side]?).then_some(side)
    }

    fn row(&mut self, line: usize, words: &[&str]) -> Result<(), String> {
        let [Some(inputs), Some(outputs @ 1..)] = self.counts else {
            return Err("a row comes before .i and .o have given its size".into());
        };
        let mut column = self.letters.len() % (inputs + outputs);
        let mut is_complete = false;
        for letter in words.iter().flat_map(|word| word.chars()).filter(|&letter| letter != '|') {
            if is_complete {
                return Err(format!("a row has {inputs} input and {outputs} output values, and this one has more"));
            }
            self.row_lines.extend((column == 0).then_some(line));
            self.letters.push(match (letter, column < inputs) {
                ('0', _) => b'0',
                ('1', _) | ('4', false) => b'1',
                ('-' | '2', _) => b'-',
                ('~' | '3', false) => b'~',
                (_, true) => return Err(format!("an input is 0, 1 or -, not {}", excerpt(&letter.to_string()))),
                (_, false) => return Err(format!("an output is 0, 1, - or ~, not {}", excerpt(&letter.to_string()))),
            });
            column += 1;
            is_complete = column == inputs + outputs;
        }
        Ok(())
    }

    fn into_draft(self, source: &mut Source) -> Result<Draft> {
        let [Some(inputs), Some(outputs @ 1..)] = self.counts else {
            return Err(source.whole("a PLA needs .i and .o, and at least one output"));
        };
        let rows: Vec<&[u8]> = self.letters.chunks(inputs + outputs).collect();
        if rows.last().is_some_and(|last| last.len() < inputs + outputs) {
            return Err(source.at(
                self.row_lines[rows.len() - 1],
                format!("this row is short of its {inputs} input and {outputs} output values"),
            ));
        }
        if rows.is_empty() && self.claimed_rows.is_none() && !self.has_end {
            return Err(source.whole("the file was cut short: it has no .e, and no rows"));
        }
        if let Some((line, claimed)) = self.claimed_rows.filter(|&(_, claimed)| claimed != rows.len()) {
            let mismatch = format!(".p says {claimed} rows, but there are {}", rows.len());
            if rows.len() < claimed && !self.has_end {
                return Err(source.at(line, format!("the file was cut short: it has no .e, and {mismatch}")));
            }
            source.warn(line, mismatch);
        }
        let mut draft = Draft::new(&source.stem);
        let mut namer = Namer::avoiding(self.labels.iter().flatten().flat_map(|(_, labels)| labels.iter().copied()));
        let mut nets: [Vec<NodeId>; 2] = Default::default();
        for (side, (count, prefix)) in [(inputs, 'x'), (outputs, 'z')].into_iter().enumerate() {
            let mut names: Vec<String> = Vec::new();
            if let Some((line, labels)) = &self.labels[side] {
                let mismatch = format!("there are {} labels for {count} ports", labels.len());
                if labels.len() > count {
                    return Err(source.at(*line, mismatch));
                }
                if labels.len() < count {
                    source.warn(*line, format!("{mismatch}; the last ports are named by their places"));
                }
                names.extend(labels.iter().map(|&label| label.to_owned()));
            }
            // As ABC names them.
            let digits = count.saturating_sub(1).to_string().len();
            names.extend((names.len()..count).map(|position| namer.like(&format!("{prefix}{position:0digits$}"))));
            draft.line = self.labels[side].as_ref().map_or(0, |labels| labels.0);
            nets[side] = names.into_iter().map(|name| draft.fresh(Some(name.into()))).collect();
        }
        nets[0].iter().try_for_each(|&net| draft.add_input(net, source))?;
        let signals: Vec<Signal> = nets[0].iter().map(|net| net.signal()).collect();
        let kind = self.kind.unwrap_or("fd");
        let lists_both = kind.contains('f') && kind.contains('r');

        for (output, &net) in nets[1].iter().enumerate() {
            if let Some([on, off]) = lists_both.then(|| clash(&rows, inputs, output, source)).flatten() {
                let cause = format!("this row gives 0 on a vector where line {} gives 1", self.row_lines[on]);
                return Err(source.at(self.row_lines[off], cause));
            }
            let with =
                |letter: u8| rows.iter().filter(move |row| row[inputs + output] == letter).map(|row| &row[..inputs]);
            let on: Vec<&[u8]> = with(b'1').collect();
            let stated: Vec<&[u8]> = with(b'-').filter(|_| kind.contains('d')).collect();
            let is_free = match lists_both {
                // What no row speaks of is free too.
                true => !draft.cover(&signals, &with(b'1').chain(with(b'0')).collect::<Vec<&[u8]>>()),
                false if stated.is_empty() => Signal::FALSE,
                false => draft.cover(&signals, &stated),
            };
            draft.dont_cares.push(is_free);
            let sum = if kind.contains('f') {
                draft.cover(&signals, &on)
            } else {
                let others: Vec<&[u8]> = with(b'0').chain(with(b'-').filter(|_| kind.contains('d'))).collect();
                !draft.cover(&signals, &others)
            };
            draft.drive(net, sum, source)?;
            let is_own_input = !sum.is_complemented() && draft.nets[sum.node()].name == draft.nets[net].name;
            draft.outputs.push(if is_own_input { sum.node() } else { net });
        }

        Ok(draft)
    }
}

/// A row of an output's on-set and a row of its off-set that share a vector.
fn clash(rows: &[&[u8]], inputs: usize, output: usize, source: &Source) -> Option<[usize; 2]> {
    const MAX_PAIRS: usize = 20_000_000;
    let [on, off] =
        b"10".map(|letter| (0..rows.len()).filter(|&row| rows[row][inputs + output] == letter).collect::<Vec<usize>>());
    let meet = |&[on, off]: &[usize; 2]| {
        rows[on][..inputs].iter().zip(rows[off]).all(|(&one, &other)| one == other || one == b'-' || other == b'-')
    };
    let on = on.iter().take_while(|_| !source.control.is_cancelled());
    on.flat_map(|&on| off.iter().map(move |&off| [on, off])).take(MAX_PAIRS / (rows.first()?.len() - inputs)).find(meet)
}

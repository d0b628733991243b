//! Takes out what only a simulator can run: messages and assertions. Yosys refuses many forms of them.

/// A system task with one of these beginnings changes no signal.
const MESSAGES: [&str; 14] = [
    "$display",
    "$write",
    "$strobe",
    "$monitor",
    "$fdisplay",
    "$fwrite",
    "$fstrobe",
    "$fmonitor",
    "$fflush",
    "$dump",
    "$finish",
    "$stop",
    "$info",
    "$warning",
];
/// These too in a process. Outside one they refuse a module's parameters.
const FAILURES: [&str; 2] = ["$error", "$fatal"];
const ASSERTIONS: [&str; 3] = ["assert", "assume", "cover"];

/// No statement is followed past one of these, since the text beyond it may never be read.
const DIRECTIVES: [&str; 7] = ["`define", "`ifdef", "`ifndef", "`elsif", "`else", "`endif", "`include"];

/// A word, a string or one other letter, with its place.
#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    start: usize,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || "_$`".contains(letter);
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let until = |end: Option<usize>| end.unwrap_or(rest.len());
        let length = match first {
            '/' if rest.starts_with("//") => until(rest.find('\n')),
            '/' if rest.starts_with("/*") => until(rest[2..].find("*/").map(|end| end + 4)),
            '\\' => until(rest.find(char::is_whitespace)),
            '"' => {
                let mut is_escaped = true;
                until(
                    rest.find(|letter: char| {
                        let ends = !is_escaped && "\"\n".contains(letter);
                        is_escaped = !is_escaped && letter == '\\';
                        ends
                    })
                    .map(|end| end + 1),
                )
            }
            _ if is_in_word(first) => until(rest.find(|letter| !is_in_word(letter))),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() && (first != '/' || length == 1) {
            tokens.push(Token { text: &rest[..length], start });
        }
        start += length;
    }
    tokens
}

/// How many tokens reach from `open` to the `close` that matches it. 0 if the first is something else.
fn enclosed(tokens: &[Token<'_>], open: &str, close: &str) -> Option<usize> {
    if tokens.first()?.text != open {
        return Some(0);
    }
    let mut depth = 0;
    let last = tokens.iter().position(|token| {
        depth += i32::from(token.text == open) - i32::from(token.text == close);
        depth == 0
    });
    last.map(|last| last + 1)
}

fn statement(tokens: &[Token<'_>]) -> Option<usize> {
    let block = enclosed(tokens, "begin", "end")?;
    let is_task = tokens[0].text.starts_with('$');
    if is_task && enclosed(&tokens[1..], "(", ")").map_or(1, |arguments| 1 + arguments) == tokens.len() {
        return Some(tokens.len());
    }
    let simple = || {
        tokens
            .iter()
            .position(|token| [";", "else"].contains(&token.text))
            .map(|end| end + usize::from(tokens[end].text == ";"))
    };
    if block > 0 { Some(block) } else { simple() }
}

/// The tokens of an assertion, with what it does on success and on failure.
fn assertion(tokens: &[Token<'_>]) -> Option<usize> {
    let mut length =
        1 + tokens[1..].iter().take_while(|token| ["property", "final", "#", "0"].contains(&token.text)).count();
    length += enclosed(&tokens[length..], "(", ")").filter(|&condition| condition > 0)?;
    // A macro may leave the rest to its user.
    if length == tokens.len() {
        return Some(length);
    }
    let on_success = statement(&tokens[length..])?;
    length += on_success;
    // After `assert (…);` an else belongs to an if.
    let is_bare = on_success == 1;
    if !is_bare && tokens.get(length).is_some_and(|token| token.text == "else") {
        length += 1 + statement(&tokens[length + 1..])?;
    }
    Some(length)
}

/// Whether the last item that these tokens begin is a process, a task or a macro.
fn is_in_process(before: &[Token<'_>]) -> bool {
    let opens =
        |token: &Token<'_>| token.text.starts_with("always") || ["initial", "task", "`define"].contains(&token.text);
    let closes = |token: &Token<'_>| ["module", "generate", "endgenerate", "endtask", "assign"].contains(&token.text);
    before.iter().rfind(|token| opens(token) || closes(token)).is_some_and(opens)
}

/// For each token, the place of the first one that a statement from there cannot reach: a directive, or the end of its macro.
fn horizons(tokens: &[Token<'_>], text: &str) -> Vec<usize> {
    let mut horizons = Vec::new();
    while let Some(first) = tokens.get(horizons.len()) {
        let later = &tokens[horizons.len() + 1..];
        let length = if first.text == "`define" {
            let mut breaks = text[first.start..].match_indices('\n').map(|(offset, _)| first.start + offset);
            let end = breaks.find(|&end| !text[..end].ends_with('\\')).unwrap_or(text.len());
            later.partition_point(|token| token.start < end)
        } else {
            later.iter().take_while(|token| !DIRECTIVES.contains(&token.text)).count()
        };
        let horizon = horizons.len() + 1 + length;
        horizons.resize(horizon, horizon);
    }
    horizons
}

/// The text with each such statement empty. Every line keeps its number.
pub fn without_simulation(text: &str) -> String {
    let tokens = tokens(text);
    let horizons = horizons(&tokens, text);
    // Before SystemVerilog these words were free for a design's own use.
    let is_declared =
        |word: &str| tokens.windows(2).any(|pair| pair[1].text == word && ["task", "module"].contains(&pair[0].text));
    let assertions: Vec<&str> = ASSERTIONS.into_iter().filter(|word| !is_declared(word)).collect();
    let mut kept = String::new();
    let mut copied = 0;
    let mut place = 0;
    while let Some(token) = tokens.get(place) {
        let rest = &tokens[place..horizons[place]];
        let before = |steps: usize| place.checked_sub(steps).map_or("", |earlier| tokens[earlier].text);
        let is_name = ["`define", "function", ".", "=", "(", ",", "]", "?", "&", "|", "^", "~", "!", "+", "-"]
            .contains(&before(1));
        let (length, stand_in) = match token.text {
            word if MESSAGES.iter().any(|message| word.starts_with(message))
                || FAILURES.contains(&word) && is_in_process(&tokens[..place]) =>
            {
                (enclosed(&rest[1..], "(", ")").map(|arguments| 1 + arguments), "")
            }
            word if assertions.contains(&word) && !is_name => {
                let length = assertion(rest);
                (
                    length,
                    if length.is_some_and(|length| ![";", "end"].contains(&rest[length - 1].text)) { "" } else { ";" },
                )
            }
            word @ ("property" | "sequence") if [";", "end", "endproperty", "endsequence"].contains(&before(1)) => {
                (enclosed(rest, word, &format!("end{word}")), "")
            }
            _ => (None, ""),
        };
        let Some(length) = length else {
            place += 1;
            continue;
        };
        // Outside a process, nothing but an assertion can have a label.
        let has_label = before(1) == ":" && rest.get(1).is_some_and(|next| next.text == "property") && place > 1;
        let start = if has_label { tokens[place - 2].start.max(copied) } else { token.start };
        let end = rest[length - 1].start + rest[length - 1].text.len();
        kept += &text[copied..start];
        kept += stand_in;
        // A backslash carries a macro on to the next line.
        for line in text[start..end].split_inclusive('\n').filter(|line| line.ends_with('\n')) {
            kept += if line.ends_with("\\\n") { " \\\n" } else { "\n" };
        }
        copied = end;
        place += length;
    }
    kept + &text[copied..]
}

#[cfg(test)]
mod tests {
    use super::without_simulation;

    #[test]
    fn messages_and_assertions_go_and_lines_stay() {
        for (source, wanted) in [
            ("if (a) $display(\"x\\\")\",\n $time); else $finish;", "if (a) \n; else ;"),
            ("`define assert(x) assert(x)\n`endif\nwire a;", "`define assert(x) \n`endif\nwire a;"),
            ("`define check(x) assert(x)\nassign y = a;", "`define check(x) \nassign y = a;"),
            ("assign y = cover(a); task assume; assume(y);", "assign y = cover(a); task assume; assume(y);"),
            ("`define check(x) assert(x) else $error(\"x\")\nwire a;", "`define check(x) \nwire a;"),
            (
                "module m; if (W < 1) $error(\"w\"); always @* $fatal;",
                "module m; if (W < 1) $error(\"w\"); always @* ;",
            ),
            ("if (a) assert (b); else y = 1;", "if (a) ; else y = 1;"),
            ("assert (b) else begin $error(\"no\"); end y = 1;", "; y = 1;"),
            ("wire a; held: assert property (@(posedge c) a |-> b) else $fatal; wire d;", "wire a; ; wire d;"),
            (
                "wire cover; // $display(\nassign cover = $signed(a);",
                "wire cover; // $display(\nassign cover = $signed(a);",
            ),
        ] {
            assert_eq!(without_simulation(source), wanted);
        }
    }
}

//! Takes out what only a simulator can run: messages and assertions. Yosys refuses many forms of them.

use super::tokens::{Edits, Token, enclosed, text_at, tokens};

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

fn statement(tokens: &[Token<'_>]) -> Option<usize> {
    let block = enclosed(tokens, "begin", "end")?;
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
    let on_success = statement(&tokens[length..])?;
    length += on_success;
    // After `assert (…);` an else belongs to an if.
    let is_bare = on_success == 1;
    if !is_bare && tokens.get(length).is_some_and(|token| token.text == "else") {
        length += 1 + statement(&tokens[length + 1..])?;
    }
    Some(length)
}

/// Whether the last item that these tokens begin is a process or a task.
fn is_in_process(before: &[Token<'_>]) -> bool {
    let opens = |token: &Token<'_>| token.text.starts_with("always") || ["initial", "task"].contains(&token.text);
    let closes = |token: &Token<'_>| ["module", "generate", "endgenerate", "endtask", "assign"].contains(&token.text);
    before.iter().rfind(|token| opens(token) || closes(token)).is_some_and(opens)
}

/// The text with each such statement empty.
pub fn without_simulation(text: &str) -> String {
    let tokens = tokens(text);
    // Before SystemVerilog these words were free for a design's own use.
    let is_declared =
        |word: &str| tokens.windows(2).any(|pair| pair[1].text == word && ["task", "module"].contains(&pair[0].text));
    let assertions: Vec<&str> = ASSERTIONS.into_iter().filter(|word| !is_declared(word)).collect();
    let mut edits = Edits::default();
    let mut place = 0;
    while let Some(token) = tokens.get(place) {
        let rest = &tokens[place..];
        let before = text_at(&tokens, place.wrapping_sub(1));
        let is_name = ["function", ".", "=", "(", ",", "]", "?", "&", "|", "^", "~", "!", "+", "-"].contains(&before);
        let is_assertion = assertions.contains(&token.text) && !is_name;
        let length = match token.text {
            word if MESSAGES.iter().any(|message| word.starts_with(message))
                || FAILURES.contains(&word) && is_in_process(&tokens[..place]) =>
            {
                enclosed(&rest[1..], "(", ")").map(|arguments| 1 + arguments)
            }
            _ if is_assertion => assertion(rest),
            word @ ("property" | "sequence") if [";", "end", "endproperty", "endsequence"].contains(&before) => {
                enclosed(rest, word, &format!("end{word}"))
            }
            "default" if text_at(rest, 1) == "clocking" => {
                enclosed(&rest[1..], "clocking", "endclocking").map(|own| 1 + own)
            }
            "default" if text_at(rest, 1) == "disable" => statement(rest),
            _ => None,
        };
        let Some(length) = length else {
            place += 1;
            continue;
        };
        // Outside a process, nothing but an assertion can have a label.
        if before == ":" && text_at(rest, 1) == "property" && place > 1 {
            edits.remove(&tokens[place - 2..place]);
        }
        if is_assertion {
            edits.insert(token.start, ";");
        }
        edits.remove(&rest[..length]);
        place += length;
    }
    edits.applied_to(text)
}

#[cfg(test)]
mod tests {
    use super::without_simulation;

    #[test]
    fn messages_and_assertions_go_and_lines_stay() {
        for (source, wanted) in [
            ("if (a) $display(\"x\\\")\",\n $time); else $finish;", "if (a) \n; else ;"),
            ("assign y = cover(a); task assume; assume(y);", "assign y = cover(a); task assume; assume(y);"),
            (
                "module m; if (W < 1) $error(\"w\"); always @* $fatal;",
                "module m; if (W < 1) $error(\"w\"); always @* ;",
            ),
            ("if (a) assert (b); else y = 1;", "if (a) ; else y = 1;"),
            ("assert (b) else begin $error(\"no\"); end y = 1;", "; y = 1;"),
            ("wire a; held: assert property (@(posedge c) a |-> b) else $fatal; wire d;", "wire a; ; wire d;"),
            ("default clocking @(posedge c); endclocking wire cover;", "wire cover;"),
        ] {
            assert_eq!(without_simulation(source).replace(' ', ""), wanted.replace(' ', ""));
        }
    }
}

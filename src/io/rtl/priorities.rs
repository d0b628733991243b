//! Makes the order of a register's asynchronous sets and resets explicit. Older versions of Yosys forget it, and let the
//! reset win whatever the author wrote.

use crate::io::push_line;

/// A rule of a process that acts while a signal has a level.
struct Level<'a> {
    signal: &'a str,
    is_high: bool,
}

impl Level<'_> {
    fn parse(line: &str) -> Option<Level<'_>> {
        let (kind, signal) = line.trim().strip_prefix("sync ")?.split_once(' ')?;
        ["low", "high"].contains(&kind).then_some(Level { signal, is_high: kind == "high" })
    }
}

/// A design in Yosys's RTLIL, in which each such rule acts only while none before it in its process does.
pub fn with_priorities(rtlil: &str) -> String {
    let mut done = String::new();
    // A process with its attributes, which new cells must stand before.
    let mut pending = String::new();
    let mut earlier: Vec<Level<'_>> = Vec::new();
    let mut is_in_process = false;
    for (number, line) in rtlil.lines().enumerate() {
        match Level::parse(line) {
            Some(level) if !earlier.is_empty() => {
                let wire = format!("$tlsyn$acts{number}");
                let others: String = earlier.iter().map(|other| format!(" {}", other.signal)).collect();
                let idle: String = earlier.iter().map(|other| if other.is_high { '0' } else { '1' }).collect();
                let width = earlier.len() + 1;
                push_line!(done, "  wire {wire}\n  cell $eq {wire}$cell");
                for (name, value) in
                    [("A_SIGNED", 0), ("B_SIGNED", 0), ("A_WIDTH", width), ("B_WIDTH", width), ("Y_WIDTH", 1)]
                {
                    push_line!(done, "    parameter \\{name} {value}");
                }
                push_line!(done, "    connect \\A {{ {}{others} }}", level.signal);
                push_line!(done, "    connect \\B {width}'{}{idle}", u8::from(level.is_high));
                push_line!(done, "    connect \\Y {wire}\n  end");
                push_line!(pending, "    sync high {wire}");
                earlier.push(level);
            }
            level => {
                earlier.extend(level);
                push_line!(pending, "{line}");
            }
        }
        is_in_process = line.starts_with("  process ") || is_in_process && line != "  end";
        if !is_in_process && !line.starts_with("  attribute ") {
            done += &std::mem::take(&mut pending);
            earlier.clear();
        }
    }
    done + &pending
}

#[cfg(test)]
mod tests {
    use super::with_priorities;

    #[test]
    fn a_later_rule_waits_for_an_earlier_one() {
        let process = "  attribute \\src \"m.v:2\"\n  process $p\n    sync high \\s\n    sync low \\r\n  end\n";
        let changed = with_priorities(process);
        assert!(changed.contains("connect \\A { \\r \\s }\n    connect \\B 2'00\n"), "{changed}");
        assert!(changed.ends_with(&process.replace("low \\r", "high $tlsyn$acts3")), "{changed}");
    }
}

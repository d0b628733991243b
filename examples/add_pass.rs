//! Adds a pass to the shell. The shell proves its result before it keeps it.

use tlsyn::{Design, Limits, Shell};

/// Halves each gate whose weights are all even.
fn halve(design: &Design, _: &Limits) -> tlsyn::Result<Design> {
    design.rebuild(|gates, gate| {
        let divisor = if gate.inputs().all(|(_, weight)| weight % 2 == 0) { 2 } else { 1 };
        let threshold = (gate.threshold() + divisor - 1).div_euclid(divisor);
        gates.add(gate.inputs().map(|(signal, weight)| (signal, weight / divisor)), threshold)
    })
}

fn main() -> tlsyn::Result<()> {
    let mut shell = Shell::new(std::io::stdout(), std::io::stderr());
    shell.add_pass("halve", "Halve the gates whose weights are all even", halve)?;
    shell.run("read benchmarks/neuron.th; halve; print_network")
}

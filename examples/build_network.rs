//! Builds a full adder from two threshold gates, and prints its truth table.

use tlsyn::Design;

fn main() -> tlsyn::Result<()> {
    let adder = Design::build("full_adder", &["a", "b", "cin"], &["cout", "sum"], |gates, inputs| {
        let bits = || inputs.iter().map(|&input| (input, 1));
        let carry = gates.add(bits(), 2)?;
        let sum = gates.add(bits().chain([(carry, -2)]), 1)?;
        Ok(vec![carry, sum])
    })?;

    for vector in 0..8 {
        let outputs = adder.evaluate(&[4, 2, 1].map(|bit| vector & bit != 0))?;
        println!("{vector:03b} has {}{} ones", u8::from(outputs[0]), u8::from(outputs[1]));
    }
    Ok(())
}

//! Netlists for the unit tests, on the library that ships with tlsyn.

use super::Netlist;
use crate::io::{read_device, read_mapped};
use crate::tech::Device;

pub fn library() -> Device {
    read_device(concat!(env!("CARGO_MANIFEST_DIR"), "/benchmarks/cmos.lib")).unwrap().device
}

/// Of a module with the inputs a, b, c and clk, and the outputs y and z.
pub fn netlist(instances: &str) -> Netlist {
    let file = tempfile::Builder::new().suffix(".v").tempfile().unwrap();
    let module = format!("module m(input a, b, c, clk, output y, z); wire p, q, r, s; {instances} endmodule");
    std::fs::write(file.path(), module).unwrap();
    read_mapped(file.path(), &library()).unwrap().design.netlist().unwrap().clone()
}

/// A register and five gates.
pub fn small() -> Netlist {
    netlist(
        "DFF f(.CK(clk), .D(r), .Q(s)); NAND2 u1(.A(a), .B(b), .Y(p)); INV1 u2(.A(p), .Y(q));
        AOI21 u3(.A(q), .B(a), .C(s), .Y(r)); XOR2 u4(.A(r), .B(c), .Y(y)); NOR2 u5(.A(r), .B(s), .Y(z));",
    )
}

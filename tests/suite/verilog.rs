//! Structural Verilog beyond plain gates: signs, parameters, arrays and buses.

use crate::faulty_files::assert_refused;
use crate::workspace::Workspace;

pub struct Body {
    pub text: &'static str,
    /// `y`, from `a` as a signed number and `b` as an unsigned one.
    value: fn(i32, i32) -> i32,
}

pub const BODIES: &[Body] = &[
    Body { text: "assign y = a;", value: |a, _| a },
    Body { text: "assign y = a + b;", value: |a, b| (a & 7) + b },
    Body { text: "assign y = a * $signed(b) + 2'sb10;", value: |a, b| a * (b << 29 >> 29) - 2 },
    Body {
        text: "assign y = {a < 0, $unsigned(a) < 1, a[2:0] < 0};",
        value: |a, _| 4 * i32::from(a < 0) + 2 * i32::from(a == 0),
    },
    Body { text: "assign y = a >>> 1;", value: |a, _| a >> 1 },
    Body { text: "copy #(6) u (a, y);", value: |a, _| a },
    Body { text: "copy #(.N(2 * 3), .ADD(-1)) u (b, y);", value: |_, b| b - 1 },
    Body { text: "copy #(3) u (b, y);", value: |_, b| b << 29 >> 29 },
    Body {
        text: "copy #(2, 1) u [2:0] ({a, b}, y);",
        value: |a, b| (0..3).map(|i| (((((a & 7) << 3 | b) >> (2 * i)) + 1) & 3) << (2 * i)).sum(),
    },
    Body { text: "nand row [5:0] (y, {a, b}, b[0]);", value: |a, b| !((a << 3 | b) * (b & 1)) },
    Body {
        text: "localparam W = 2 ** 3 / 3, T = $clog2(5) % 2; assign y = {W + 1{b[W:T]}};",
        value: |_, b| (b >> 1) * 21,
    },
    Body { text: "localparam [1:0] P = 7; localparam signed [1:0] Q = 3; assign y = P + (Q < 0);", value: |_, _| 4 },
    Body { text: "(* note = \"f(*)\" *) wire t; assign y = b == 3'd1?a:0;", value: |a, b| if b == 1 { a } else { 0 } },
    Body {
        text: "assign y = b;\n// synopsys translate_off\nassign y = a;\n// synopsys translate_on\n",
        value: |_, b| b,
    },
];

pub fn module(body: &str) -> String {
    format!(
        "module copy #(parameter N = 1, parameter ADD = 0) (input [N-1:0] i, output signed [N-1:0] o); assign o = i + ADD; endmodule\n\
         module m (input signed [3-1:0] a, input [2:0] b, output [5:0] y);\n{body}\nendmodule\n"
    )
}

#[test]
fn values_follow_the_standard() {
    let workspace = Workspace::empty();
    for body in BODIES {
        workspace.write("m.v", module(body.text));
        workspace.ok("read m.v --top m; write m.aig");
        let design = tlsyn::read(workspace.path("m.aig")).unwrap().design;
        for vector in 0..64 {
            let bits = |number: i32| (0..6).map(|bit| number >> bit & 1 == 1).collect::<Vec<_>>();
            let wanted = (body.value)(vector << 29 >> 29, vector >> 3);
            assert_eq!(design.evaluate(&bits(vector)).unwrap(), bits(wanted), "{} on {vector}", body.text);
        }
    }
}

#[test]
fn what_has_no_meaning_is_refused() {
    for (body, cause) in [
        ("copy #(.M(1)) u (a, y);", "copy has no parameter M"),
        ("copy #(1, 2, 3) u (a, y);", "fewer parameters"),
        ("copy #(2) u [1:0] (a, y);", "not 3"),
        ("assign y = a[b];", "read_rtl"),
        ("assign y = a / b;", "read_rtl"),
        ("assign y = 1 / 0;", "give a number"),
        ("buf (highz1, strong0) g (y[0], b[0]);", "float"),
        ("// synthesis translate_off", "no translate_on"),
        ("assign y = a[a[a[a[a[a[0]]]]]];", "limit"),
        ("hollow h (b[0], y[0]); endmodule module hollow (input i, output o);", "hollow is empty"),
    ] {
        assert_refused("m.v", module(body), 3, cause);
    }
    assert_refused("m.v", "module m #(N = 0) (output y); m #(N + 1) u (y); endmodule", 1, "limit");
}

#[test]
fn buses_are_written_as_buses() {
    let workspace = Workspace::empty();
    workspace.write("m.v", "module m (input [3:1] a, input [0:1] b, input \\c[0] , \\c[2] , output [1:0] y); assign y = a + b + \\c[0] ; endmodule");
    workspace.ok("read m.v; tl_map; write out.v; write_verilog --scalars old.v; verify out.v; verify --by-order out.v; verify old.v");
    let written = workspace.read("out.v");
    assert!(
        written.contains("input [3:1] a,\n  input [0:1] b,\n  input \\c[0] ,\n  input \\c[2] ,\n  output [1:0] y\n"),
        "{written}"
    );
    assert!(workspace.read("old.v").contains("input \\a[1] ,"));
}

//! Seeded random RTL, with a test bench that prints all its outputs.
//!
//! No condition is ever x, since a simulator then takes a branch that no circuit could know of. For the same reason no
//! two clocks, gates or resets change at one time.

use std::fmt::Write;

pub struct Generated {
    pub rtl: String,
    pub bench: String,
}

const STEPS: usize = 60;
const ATTRIBUTES: &[&str] = &[
    "keep",
    "keep_hierarchy",
    "dont_touch = \"true\"",
    "nolatches",
    "mem2reg",
    "nosync",
    "ram_style = \"block\", top",
    "whitebox",
    "blackbox",
    "fsm_encoding = \"one-hot\"",
];
const ODD_NAMES: &[&str] =
    &["n#", "\\#st ", "\\a.b# ", "\\x+y[#]_ ", "latch#", "\\größe# ", "u#", "_#_", "a$#", "net#"];
const BINARY: &[&str] =
    &["+", "-", "+", "-", "*", "&", "|", "^", "~^", "<", "<=", ">", ">=", "==", "!=", "===", "!==", "&&", "||"];
const UNARY: &[&str] = &["-", "~", "!", "&", "|", "^", "~&", "~|", "~^", "+"];

#[derive(Clone)]
struct Net {
    name: String,
    width: i64,
    lowest: i64,
    counts_up: bool,
    is_signed: bool,
}

impl Net {
    fn declared(&self) -> String {
        let [low, high] = [self.lowest, self.lowest + self.width - 1];
        let [left, right] = if self.counts_up { [low, high] } else { [high, low] };
        format!("{}[{left}:{right}] {}", if self.is_signed { "signed " } else { "" }, self.name)
    }
}

struct Part {
    name: String,
    inputs: Vec<Net>,
    outputs: Vec<Net>,
}

struct Generator {
    state: u64,
    names: usize,
    /// Of the module at hand: those that are never x, and those that may be.
    known: Vec<Net>,
    doubtful: Vec<Net>,
    body: String,
    parts: Vec<Part>,
}

impl Generator {
    fn below(&mut self, count: i64) -> i64 {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as i64 % count
    }

    fn one_in(&mut self, count: i64) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as i64) as usize].clone()
    }

    fn attribute(&mut self) -> String {
        if self.one_in(5) { format!("(* {} *) ", self.pick(ATTRIBUTES)) } else { String::new() }
    }

    fn net(&mut self) -> Net {
        self.names += 1;
        let pattern = if self.one_in(3) { self.pick(ODD_NAMES) } else { "s#" };
        Net {
            name: pattern.replace('#', &self.names.to_string()),
            width: 1 + self.below(9),
            lowest: self.pick(&[0, 0, 0, 0, 1, 5, -3]),
            counts_up: self.one_in(5),
            is_signed: self.one_in(3),
        }
    }

    fn known_net(&mut self) -> Net {
        let place = self.below(self.known.len() as i64);
        self.known[place as usize].clone()
    }

    fn constant(&mut self) -> String {
        let width = 1 + self.below(8);
        format!("{width}'{}d{}", self.pick(&["", "", "s"]), self.below(1 << width))
    }

    fn slice(&mut self, net: &Net) -> String {
        let low = net.lowest + self.below(net.width);
        let high = low + self.below(net.lowest + net.width - low);
        match self.below(4) {
            0 => format!("{}[{low}]", net.name),
            1 => format!("{}[{low} +: {}]", net.name, high - low + 1),
            2 => format!("{}[{high} -: {}]", net.name, high - low + 1),
            _ if net.counts_up => format!("{}[{low}:{high}]", net.name),
            _ => format!("{}[{high}:{low}]", net.name),
        }
    }

    /// It may reach past either end.
    fn variable_slice(&mut self, net: &Net) -> String {
        let index = self.index();
        match self.below(3) {
            0 => format!("{}[{index}]", net.name),
            _ => format!("{}[{index} {}: {}]", net.name, self.pick(&["+", "-"]), 1 + self.below(net.width)),
        }
    }

    fn index(&mut self) -> String {
        let net = self.known_net();
        match self.below(4) {
            0 => format!("{} + {}", self.slice(&net), self.constant()),
            1 => net.name,
            2 => format!("$signed({})", self.slice(&net)),
            _ => self.slice(&net),
        }
    }

    /// It has a width of its own, so it may stand in a concatenation.
    fn sized(&mut self, depth: usize) -> String {
        let net = self.known_net();
        let deeper = depth.saturating_sub(1);
        match self.below(if depth == 0 { 5 } else { 18 }) {
            0..3 => net.name,
            3 => self.slice(&net),
            4 => self.constant(),
            5 | 6 => format!("({}({}))", self.pick(UNARY), self.sized(deeper)),
            7 => format!("({} ? {} : {})", self.sized(deeper), self.sized(deeper), self.sized(deeper)),
            8 => format!("{{{}, {{{}{{{}}}}}}}", self.sized(deeper), 1 + self.below(2), self.sized(0)),
            9 => format!("{}({})", self.pick(&["$signed", "$unsigned"]), self.sized(deeper)),
            10 | 11 => format!("({} {} {})", self.sized(deeper), self.pick(&["<<", ">>", "<<<", ">>>"]), self.sized(0)),
            12 => format!("({} {} ({} | 2'sd1))", self.sized(0), self.pick(&["/", "%"]), self.sized(0)),
            13 => format!("({} ** {})", self.sized(0), self.pick(&["2'd2", "2'd3", "2'd0"])),
            _ => format!("({} {} {})", self.sized(deeper), self.pick(BINARY), self.sized(deeper)),
        }
    }

    fn expression(&mut self) -> String {
        match self.below(12) {
            0 => format!("{} {} {}", self.sized(1), self.pick(BINARY), self.below(20) - 5),
            1 => format!("{} {} P", self.sized(1), self.pick(BINARY)),
            2 => format!("f({}, {})", self.sized(1), self.sized(0)),
            // Under a negative exponent Icarus Verilog takes an unsigned base of all ones for -1.
            3 => format!("$signed({} | 2'sd1) ** {}", self.sized(0), self.known_net().name),
            _ => self.sized(3),
        }
    }

    fn statement(&mut self, target: &Net, arrow: &str, depth: usize) -> String {
        let deeper = depth.saturating_sub(1);
        let inner = |own: &mut Generator| own.statement(target, arrow, deeper);
        match self.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => format!("{} {arrow} {};", target.name, self.expression()),
            2 => format!("{} {arrow} {};", self.slice(target), self.expression()),
            3 => format!("{} {arrow} {};", self.variable_slice(target), self.expression()),
            4 => format!("if ({}) begin {} end", self.sized(1), inner(self)),
            5 => format!("if ({}) begin {} end else {}", self.sized(1), inner(self), inner(self)),
            6 => format!("begin {} {} end", inner(self), inner(self)),
            7 => {
                let bit = format!("{}[i + {}]", target.name, target.lowest);
                format!(
                    "for (i = 0; i < {}; i = i + 1) if ({} > i) {bit} {arrow} {};",
                    target.width,
                    self.sized(0),
                    self.sized(1)
                )
            }
            _ => self.case(target, arrow, deeper),
        }
    }

    fn case(&mut self, target: &Net, arrow: &str, depth: usize) -> String {
        let promise = self.pick(&["", "", "(* parallel_case *) ", "(* full_case *) "]);
        let keyword = self.pick(&["case", "casez", "casex"]);
        let mut text = format!("{promise}{keyword} ({})", self.sized(0));
        for _ in 0..1 + self.below(4) {
            let label = match self.below(5) {
                0 => self.sized(0),
                1 => format!("{}, {}", self.below(4), self.below(8)),
                2 => format!("3'b{}", (0..3).map(|_| self.pick(&['0', '1', '0', '1', '?', 'x'])).collect::<String>()),
                _ => format!("2'd{}", self.below(4)),
            };
            write!(text, "\n    {label}: begin {} end", self.statement(target, arrow, depth)).unwrap();
        }
        if self.one_in(2) {
            write!(text, "\n    default{} {}", self.pick(&[":", ""]), self.statement(target, arrow, depth)).unwrap();
        }
        text + "\n  endcase"
    }

    fn line(&mut self, text: String) {
        writeln!(self.body, "  {text}").unwrap();
    }

    fn register(&mut self, net: Net) {
        let name = &net.name;
        let start = if self.one_in(2) { format!(" = {}", self.constant()) } else { String::new() };
        let mark = self.attribute();
        self.line(format!("{mark}reg {}{start};", net.declared()));
        let edge = self.pick(&["posedge", "posedge", "negedge"]);
        let [first, second] = [(); 2].map(|()| format!("{name} <= {};", self.constant()));
        let kind = self.below(6);
        let is_reset = kind > 0;
        if is_reset {
            self.known.push(net.clone());
        }
        let next = self.statement(&net, "<=", 2);
        self.line(match kind {
            0 => format!("always @({edge} clk) {next}"),
            1 | 2 => format!("always @({edge} clk or posedge rst) if (rst) {first} else {next}"),
            3 => format!("always @(posedge rst, {edge} clk) if (!rst) begin {next} end else {first}"),
            4 => format!("always @({edge} clk or negedge rn or posedge rst) if (rst) {first} else if (!rn) {second} else {next}"),
            _ => format!("always @({edge} clk or negedge rn or posedge rst) if (~rn) {first} else if (rst == 1) {second} else {next}"),
        });
        if !is_reset {
            self.doubtful.push(net);
        }
    }

    /// No other process reads it, so none races with it.
    fn latch(&mut self, net: Net) {
        let name = &net.name;
        self.line(format!("reg {};", net.declared()));
        let reset = match self.below(3) {
            0 => String::new(),
            1 => format!("if (!rn) {name} <= {}; else ", self.constant()),
            _ => format!("if (rst) {name} <= {}; else if (!rn) {name} <= {}; else ", self.constant(), self.constant()),
        };
        let open = format!("if ({}gate) {name} <= {};", self.pick(&["", "!"]), self.sized(2));
        self.line(format!("always @* {reset}{open}"));
        self.doubtful.push(net);
    }

    fn memory(&mut self, net: Net) {
        let name = self.net().name;
        let [first, words] = [self.pick(&[0, 0, 3]), 2 + self.below(6)];
        let [mark, width] = [self.attribute(), (net.width - 1).to_string()];
        self.line(format!("{mark}reg [{width}:0] {name} [{first}:{}];", first + words - 1));
        if self.one_in(2) {
            let step = self.below(50);
            self.line(format!(
                "initial for (k = {first}; k < {}; k = k + 1) {name}[k] = k * {step} + 1;",
                first + words - 1
            ));
        }
        let mut writes = String::new();
        for _ in 0..self.below(3) {
            let part = if self.one_in(3) { format!("[{}]", self.below(net.width)) } else { String::new() };
            write!(writes, "if ({}) {name}[{}]{part} <= {}; ", self.sized(1), self.index(), self.sized(1)).unwrap();
        }
        let address = self.index();
        self.line(format!("always @(posedge clk) begin {writes}end wire {} = {name}[{address}];", net.declared()));
        self.doubtful.push(net);
    }

    fn instance(&mut self) {
        let part = self.below(self.parts.len() as i64) as usize;
        let Part { name, inputs, outputs } = &self.parts[part];
        let (module, inputs, outputs) = (name.clone(), inputs.clone(), outputs.clone());
        let mut joins: Vec<String> = ["clk", "rst", "rn", "gate"].map(|port| format!(".{port}({port})")).into();
        for port in inputs {
            let net = Net { width: port.width, ..self.net() };
            let value = self.expression();
            self.line(format!("wire {} = {value};", net.declared()));
            joins.push(format!(".{}({})", port.name, net.name));
        }
        for port in outputs {
            let net = Net { width: port.width, ..self.net() };
            self.line(format!("wire {};", net.declared()));
            joins.push(format!(".{}({})", port.name, net.name));
            self.doubtful.push(net);
        }
        let setting = match self.below(3) {
            0 => String::new(),
            1 => format!("#({})", self.below(20) - 10),
            _ => format!("#(.P({}))", self.constant()),
        };
        let [mark, instance] = [self.attribute(), self.net().name];
        self.line(format!("{mark}{module} {setting} {instance} ({});", joins.join(", ")));
    }

    fn item(&mut self) {
        let net = self.net();
        match self.below(11) {
            0..3 => self.register(net),
            3 => self.latch(net),
            4 => self.memory(net),
            5 if !self.parts.is_empty() => self.instance(),
            6 => {
                let source = self.known_net();
                let value = self.variable_slice(&source);
                self.line(format!("wire {} = {value};", net.declared()));
                self.doubtful.push(net);
            }
            7 | 8 => {
                // The first statement reads the reset, so the process runs even if all else is constant.
                let [first, rest] = [self.expression(), self.statement(&net, "=", 2)];
                let (declared, name, label) = (net.declared(), &net.name, self.net().name);
                self.line(format!(
                    "reg {declared}; always @* begin : {label} integer i; {name} = rst; {name} = {first}; {rest} end"
                ));
                self.known.push(net);
            }
            _ => {
                let [mark, value] = [self.attribute(), self.expression()];
                self.line(format!("{mark}wire {} = {value};", net.declared()));
                self.known.push(net);
            }
        }
    }

    fn module(&mut self, name: String) -> String {
        let inputs: Vec<Net> = (0..2 + self.below(3)).map(|_| self.net()).collect();
        self.known = inputs.clone();
        self.doubtful.clear();
        let [first, second, result] = [(); 3].map(|()| self.net());
        let outer = std::mem::replace(&mut self.known, vec![first.clone(), second.clone()]);
        let (declared, value) = (Net { name: "f".into(), ..result }.declared(), self.sized(2));
        self.line(format!(
            "function {declared}(input {}, input {}); f = {value}; endfunction",
            first.declared(),
            second.declared()
        ));
        self.known = outer;
        for _ in 0..2 + self.below(5) {
            self.item();
        }
        let mut outputs = Vec::new();
        for shown in [&self.known[inputs.len()..], &self.doubtful[..]].concat() {
            let port = Net { width: shown.width, ..self.net() };
            self.line(format!("assign {} = {};", port.name, shown.name));
            outputs.push(port);
        }
        let ports = inputs.iter().map(|net| format!("input {}", net.declared()));
        let ports: Vec<String> = ports.chain(outputs.iter().map(|net| format!("output {}", net.declared()))).collect();
        let header = format!("{}module {name} #(parameter P = {})", self.attribute(), self.below(9) - 3);
        let body = std::mem::take(&mut self.body);
        self.parts.push(Part { name, inputs, outputs });
        format!("{header} (input clk, rst, rn, gate, {});\n  integer i, k;\n{body}endmodule\n", ports.join(", "))
    }

    fn bench(&mut self) -> String {
        let Part { inputs, outputs, .. } = self.parts.pop().unwrap();
        let mut text = String::from("module bench;\n  reg clk, rst, rn, gate;\n");
        inputs.iter().for_each(|net| writeln!(text, "  reg {};", net.declared()).unwrap());
        outputs.iter().for_each(|net| writeln!(text, "  wire {};", net.declared()).unwrap());
        let joins: String = inputs.iter().chain(&outputs).map(|net| format!(", .{0}({0})", net.name)).collect();
        let shown: String = outputs.iter().map(|net| format!(", {}", net.name)).collect();
        writeln!(text, "  top tested (.clk(clk), .rst(rst), .rn(rn), .gate(gate){joins});").unwrap();
        writeln!(
            text,
            "  task show; #1 $display(\"{}\"{shown}); endtask\n  initial begin",
            "%b ".repeat(outputs.len())
        )
        .unwrap();
        let new_inputs = |own: &mut Generator| -> String {
            inputs.iter().map(|net| format!("{} = {}; ", net.name, own.below(1 << net.width))).collect()
        };
        writeln!(
            text,
            "    #1 {}#1 rn = 1; #1 rst = 0; #1 rst = 1; #1 gate = 0; #1 clk = 0; #1 rst = 0; #1;",
            new_inputs(self)
        )
        .unwrap();
        for _ in 0..STEPS {
            let change = match self.below(12) {
                0 => "rst = 1; show; rst = 0;".into(),
                1 => "rn = 0; show; clk = !clk; show; rn = 1;".into(),
                2 | 3 => "gate = !gate;".into(),
                4..8 => "clk = !clk;".into(),
                _ => new_inputs(self),
            };
            writeln!(text, "    {change} show;").unwrap();
        }
        text + "  end\nendmodule\n"
    }
}

pub fn generated(seed: u64) -> Generated {
    let state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mut generator =
        Generator { state, names: 0, known: Vec::new(), doubtful: Vec::new(), body: String::new(), parts: Vec::new() };
    let mut rtl: String = (0..generator.below(3)).map(|number| generator.module(format!("part{number}"))).collect();
    rtl += &generator.module("top".into());
    Generated { rtl, bench: generator.bench() }
}

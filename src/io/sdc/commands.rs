//! What each command of SDC does to the constraints.

use rustc_hash::FxHashMap;

use super::arithmetic::evaluate;
use super::objects::{Arguments, Value, matching};
use super::tcl::{self, Command, Part, Word};
use crate::base::Ports;
use crate::base::constraints::{Clock, Constraints, FalsePath, PathEnds, PortDriver, PortTiming};
use crate::io::excerpt;
use crate::tech::Device;

/// Each command that is handled, with its flags.
const HANDLED: [(&str, &str); 14] = [
    ("create_clock", "-name= -period="),
    ("set_clock_uncertainty", "-setup -hold"),
    ("set_clock_groups", "-asynchronous -name= -group="),
    ("set_input_delay", "-clock= -max -min"),
    ("set_output_delay", "-clock= -max -min"),
    ("set_driving_cell", "-lib_cell= -pin= -max -min"),
    ("set_input_transition", "-max -min"),
    ("set_load", "-max -min"),
    ("set_false_path", "-from= -to= -setup -hold"),
    ("get_ports", ""),
    ("get_clocks", ""),
    ("all_inputs", ""),
    ("all_outputs", ""),
    ("current_design", ""),
];

const HARMLESS: [&str; 8] = [
    "set_min_delay",
    "set_fix_hold",
    "set_min_capacitance",
    "set_max_area",
    "set_min_porosity",
    "set_propagated_clock",
    "set_ideal_network",
    "set_dont_touch_network",
];

/// No word grows longer, however often a variable is doubled.
const MAX_LETTERS: usize = 1 << 20;

/// What to call a command that bears only on hold times or layout.
pub fn as_skipped(command: &Command) -> Option<String> {
    let name = command.words[0].literal()?;
    let flag_among =
        |flags: [&str; 2]| command.words.iter().filter_map(Word::literal).find(|word| flags.contains(word));
    let is_known = name == "set_multicycle_path" || HANDLED.iter().any(|(own, _)| *own == name);
    let for_hold = flag_among(["-min", "-hold"]).filter(|_| is_known && flag_among(["-max", "-setup"]).is_none());
    for_hold.map(|flag| format!("{name} {flag}")).or(HARMLESS.contains(&name).then(|| name.into()))
}

pub struct Reader<'a> {
    ports: &'a Ports,
    device: Option<&'a Device>,
    variables: FxHashMap<String, Value>,
    pub constraints: Constraints,
}

impl<'a> Reader<'a> {
    pub fn new(ports: &'a Ports, device: Option<&'a Device>) -> Reader<'a> {
        Reader { ports, device, variables: FxHashMap::default(), constraints: Constraints::default() }
    }

    fn substitute(&mut self, word: &Word, depth: usize) -> Result<Value, String> {
        let mut values = Vec::new();
        for part in &word.0 {
            values.push(match part {
                Part::Text(text) => Value::Text(text.clone()),
                Part::Variable(name) => self
                    .variables
                    .get(name)
                    .cloned()
                    .ok_or_else(|| format!("the variable {} is not set", excerpt(name)))?,
                Part::Command(command) => self.run(command, depth + 1)?,
            });
        }
        if values.len() == 1 {
            return Ok(values.remove(0));
        }
        let text: String = values.iter().map(Value::text).collect::<Result<_, _>>()?;
        if text.len() > MAX_LETTERS { Err("a word is too long".into()) } else { Ok(Value::Text(text)) }
    }

    pub fn run(&mut self, command: &Command, depth: usize) -> Result<Value, String> {
        if depth > tcl::MAX_DEPTH {
            return Err("the commands are nested too deeply".into());
        }
        let mut values: Vec<Value> =
            command.words.iter().map(|word| self.substitute(word, depth)).collect::<Result<_, _>>()?;
        let name = values.remove(0).text()?.to_owned();
        match (name.as_str(), &values[..]) {
            ("set", [variable, value]) => {
                self.variables.insert(variable.text()?.into(), value.clone());
                Ok(value.clone())
            }
            ("set", _) => Err("set takes a name and one value".into()),
            ("expr", _) => {
                let text = values.iter().map(Value::text).collect::<Result<Vec<&str>, _>>()?.join(" ");
                let text = self.substitute(&tcl::parse_quoted(&text).map_err(|fault| fault.cause)?, depth)?;
                let text = text.text()?;
                let unfit = || format!("{} has no value: expr takes numbers, + - * / and parentheses", excerpt(text));
                evaluate(text).map(Value::Text).ok_or_else(unfit)
            }
            _ => {
                let handled = HANDLED.iter().find(|(own, _)| *own == name);
                let (_, flags) = handled.ok_or_else(|| format!("the command {} is not handled", excerpt(&name)))?;
                self.apply(&name, &Arguments::of(&name, values, flags)?)
            }
        }
    }

    fn apply(&mut self, name: &str, arguments: &Arguments) -> Result<Value, String> {
        let Ports { inputs, outputs, .. } = self.ports;
        match (name, &arguments.plain[..]) {
            ("get_ports", [patterns]) => return self.port_names(patterns).map(Value::Ports),
            ("get_clocks", [patterns]) => return self.clock_names(patterns).map(Value::Clocks),
            ("all_inputs", []) => return Ok(Value::Ports(inputs.clone())),
            ("all_outputs", []) => return Ok(Value::Ports(outputs.clone())),
            ("current_design", []) => {}
            ("current_design", [name]) if name.text()? == self.ports.name => {}
            ("current_design", [name]) => {
                return Err(format!("the design is {}, not {}", self.ports.name, excerpt(name.text()?)));
            }
            ("create_clock", ports @ ([] | [_])) => self.create_clock(arguments, ports.first())?,
            ("set_clock_uncertainty", [time, clocks]) => {
                for clock in self.clocks(clocks)? {
                    self.constraints.clocks[clock].uncertainty = time.number()?;
                }
            }
            ("set_clock_groups", []) => self.separate(arguments)?,
            ("set_input_delay", [time, ports]) => {
                let (clock, time) = (self.clock(arguments)?, time.number()?);
                self.change(ports, "input", |port| _ = port.input_delays.insert(clock, time))?;
            }
            ("set_output_delay", [time, ports]) => {
                let (clock, time) = (self.clock(arguments)?, time.number()?);
                self.change(ports, "output", |port| _ = port.output_delays.insert(clock, time))?;
            }
            ("set_driving_cell", [ports]) => {
                let pin = arguments.get("-pin").map(Value::text).transpose()?.map(String::from);
                let driver = PortDriver { cell: arguments.needed("-lib_cell")?.text()?.into(), pin };
                self.device.map_or(Ok(()), |device| device.check_driver(&driver))?;
                self.change(ports, "input", |port| port.driver = Some(driver.clone()))?;
            }
            ("set_input_transition", [slew, ports]) => {
                let slew = slew.size()?;
                self.change(ports, "input", |port| *port = PortTiming { slew, driver: None, ..port.clone() })?;
            }
            ("set_load", [load, ports]) => {
                let load = load.size()?;
                self.change(ports, "output", |port| port.load = load)?;
            }
            ("set_false_path", []) if arguments.get("-from").or(arguments.get("-to")).is_some() => {
                let ends = |flag: &'static str| arguments.get(flag).map(|value| self.path_ends(value)).transpose();
                let path = FalsePath { from: ends("-from")?, to: ends("-to")? };
                self.constraints.false_paths.push(path);
            }
            _ => return Err(format!("{name} has too many or too few arguments")),
        }
        Ok(Value::Text(String::new()))
    }

    fn port_names(&self, value: &Value) -> Result<Vec<String>, String> {
        match value {
            Value::Text(patterns) => matching(patterns, self.ports.inputs.iter().chain(&self.ports.outputs), "port"),
            Value::Ports(names) => Ok(names.clone()),
            Value::Clocks(_) => Err("clocks stand where ports are needed".into()),
        }
    }

    fn clock_names(&self, value: &Value) -> Result<Vec<String>, String> {
        match value {
            Value::Text(patterns) => {
                matching(patterns, self.constraints.clocks.iter().map(|clock| &clock.name), "clock")
            }
            Value::Clocks(names) => Ok(names.clone()),
            Value::Ports(_) => Err("ports stand where clocks are needed; get_clocks gives those".into()),
        }
    }

    fn clocks(&self, value: &Value) -> Result<Vec<usize>, String> {
        let names = self.clock_names(value)?;
        let clocks = &self.constraints.clocks;
        Ok((0..clocks.len()).filter(|&place| names.contains(&clocks[place].name)).collect())
    }

    fn clock(&self, arguments: &Arguments) -> Result<usize, String> {
        if let [only] = self.clocks(arguments.needed("-clock")?)?[..] {
            Ok(only)
        } else {
            Err("-clock takes one clock".into())
        }
    }

    /// A bare name is a clock's if there is one.
    fn path_ends(&self, value: &Value) -> Result<PathEnds, String> {
        match self.clocks(value) {
            Ok(clocks) => Ok(PathEnds { clocks, ports: Vec::new() }),
            Err(_) => Ok(PathEnds { clocks: Vec::new(), ports: self.port_names(value)? }),
        }
    }

    fn on_side(&self, ports: &Value, side: &str) -> Result<Vec<String>, String> {
        let own = if side == "input" { &self.ports.inputs } else { &self.ports.outputs };
        let own: rustc_hash::FxHashSet<&String> = own.iter().collect();
        let names = self.port_names(ports)?;
        names.iter().find(|name| !own.contains(name)).map_or(Ok(()), |name| Err(format!("{name} is no {side}")))?;
        Ok(names)
    }

    fn change(&mut self, ports: &Value, side: &str, change: impl Fn(&mut PortTiming)) -> Result<(), String> {
        for name in self.on_side(ports, side)? {
            change(self.constraints.ports.entry(name).or_default());
        }
        Ok(())
    }

    /// It takes its ports from any earlier clock, and the place of one with its name.
    fn create_clock(&mut self, arguments: &Arguments, ports: Option<&Value>) -> Result<(), String> {
        let period = Some(arguments.needed("-period")?.number()?).filter(|&period| period > 0.0);
        let period = period.ok_or("a period is more than 0")?;
        let ports = ports.map(|ports| self.on_side(ports, "input")).transpose()?.unwrap_or_default();
        let name = match arguments.get("-name") {
            Some(name) => name.text()?.to_owned(),
            None => ports.first().ok_or("a clock with no port needs -name")?.clone(),
        };
        let clocks = &mut self.constraints.clocks;
        clocks.iter_mut().for_each(|clock| clock.ports.retain(|port| !ports.contains(port)));
        let new = Clock { name, period, ports, uncertainty: 0.0 };
        match clocks.iter_mut().find(|clock| clock.name == new.name) {
            Some(old) => *old = new,
            None => clocks.push(new),
        }
        Ok(())
    }

    /// A single group is apart from all other clocks.
    fn separate(&mut self, arguments: &Arguments) -> Result<(), String> {
        if arguments.flags.iter().all(|flag| flag.name != "-asynchronous") {
            return Err("this needs -asynchronous".into());
        }
        arguments.needed("-group")?;
        let mut groups: Vec<Vec<usize>> =
            arguments.all("-group").map(|group| self.clocks(group)).collect::<Result<_, _>>()?;
        if let [only] = &groups[..] {
            groups.push((0..self.constraints.clocks.len()).filter(|clock| !only.contains(clock)).collect());
        }
        let ends = |clocks: Vec<usize>| Some(PathEnds { clocks, ports: Vec::new() });
        for group in &groups {
            let others = groups.iter().flatten().copied().filter(|clock| !group.contains(clock)).collect();
            self.constraints.false_paths.push(FalsePath { from: ends(group.clone()), to: ends(others) });
        }
        Ok(())
    }
}

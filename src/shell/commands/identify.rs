//! Commands on the function of one output.

use clap::Args;

use crate::aig::Window;
use crate::base::{NodeId, Result, Signal, bail};
use crate::io::expression;
use crate::logic::Truth;
use crate::shell::flags::LimitFlags;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::threshold::{Catalog, Gate, Identity, Limits, by_tree, identify};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// The least weights, by integer linear programming
    Ilp,
    /// Weights from the factor tree (Gowda and Vrudhula); the ILP settles what it misses
    Tree,
}

#[derive(Args)]
struct Identify {
    /// [default: every output]
    #[arg(value_name = "OUTPUT")]
    output: Option<String>,
    #[arg(short = 'm', default_value = "ilp")]
    method: Method,
    /// Vectors on which the value does not matter: an expression, a list such as 110,001, or a table such as 0x08
    #[arg(short = 'd', long, value_name = "SET")]
    dont_cares: Option<String>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "tl_identify",
        Group::Map,
        "Find the least weights of a function, or vectors that prove it has none\nThe function may have up to 16 inputs. A vector has one digit an input, in the order that is printed.",
        "read_expr \"f = a*c + b*c\" \"g = a*b + c*d\"; tl_identify; tl_identify f -d 110",
        run_identify,
    )]
}

/// An output as a function of the inputs under it.
pub struct Function {
    pub name: String,
    pub inputs: Vec<String>,
    pub table: Truth,
}

impl Function {
    /// The named signal, or every output. `None` stands for an output with too many inputs. In a circuit of at most
    /// `all_inputs_up_to` inputs, each function is over all of them.
    fn find(shell: &Shell, name: Option<&str>, all_inputs_up_to: usize) -> Result<Vec<(String, Option<Function>)>> {
        let mut design = shell.state.design()?;
        let mut names: Vec<String> = design.ports.roots().map(String::from).collect();
        let aig = match name {
            None => design.aig(&shell.control)?,
            Some(name) => {
                names = vec![name.into()];
                design = design.as_gates();
                crate::network::Network { roots: vec![design.find(name)?], ..design.mapped()?.clone() }
                    .to_aig(&shell.control)?
                    .into()
            }
        };
        let mut window = Window::default();
        let mut functions = Vec::new();
        for ((name, &root), support) in
            names.into_iter().zip(aig.roots()).zip(Window::supports(&aig, Truth::MAX_VARIABLES))
        {
            shell.control.check()?;
            let support = if aig.input_count() <= all_inputs_up_to {
                Some((1..=aig.input_count()).map(NodeId::new).collect())
            } else {
                support
            };
            let function = support.map(|support| {
                window.load(&aig, root.node(), &support);
                Function {
                    name: name.clone(),
                    inputs: support.iter().map(|&input| design.node_name(input).into()).collect(),
                    table: window.truth(root),
                }
            });
            functions.push((name, function));
        }
        Ok(functions)
    }

    /// Calls `report` on the named signal, or on every output. One that is too wide is an error only if it is alone.
    pub fn each(
        shell: &mut Shell,
        name: Option<&str>,
        all_inputs_up_to: usize,
        mut report: impl FnMut(&mut Shell, Function) -> Result<()>,
    ) -> Result<()> {
        let functions = Function::find(shell, name, all_inputs_up_to)?;
        let is_alone = functions.len() == 1;
        for (name, function) in functions {
            shell.control.check()?;
            match function {
                Some(function) => report(shell, function)?,
                None if is_alone => bail!(
                    "{name} has more than {} inputs; name a narrower signal, or map the circuit and use print_gate",
                    Truth::MAX_VARIABLES
                ),
                None => {
                    shell.console.warn(format!("{name} is left out: it has more than {} inputs", Truth::MAX_VARIABLES))
                }
            }
        }
        Ok(())
    }

    pub fn literal(&self, literal: Signal) -> String {
        format!("{}{}", if literal.is_complemented() { "!" } else { "" }, self.inputs[literal.position()])
    }

    /// A gate on the function's variables, as `⟨2,1,1;3⟩(a, b, !c)`.
    pub fn gate(&self, gate: &Gate) -> String {
        super::look::formula(gate, |literal| {
            if literal.is_constant() { literal.code().to_string() } else { self.literal(literal) }
        })
    }

    pub fn vector(&self, vector: usize) -> String {
        (0..self.inputs.len()).map(|input| if vector >> input & 1 == 1 { '1' } else { '0' }).collect()
    }

    fn parse_set(&self, text: &str) -> Result<Truth> {
        let variables = self.inputs.len();
        if text.starts_with("0x") {
            return expression::truth_from_hex(text, variables).map_err(crate::base::Error::Refused);
        }
        if text.contains(|letter: char| !"01-, ".contains(letter)) {
            return expression::truth_of(text, &self.inputs.iter().map(String::as_str).collect::<Vec<&str>>());
        }
        let rows: Vec<&str> = text.split([',', ' ']).filter(|row| !row.is_empty()).collect();
        if let Some(row) = rows.iter().find(|row| row.len() != variables) {
            bail!("the vector {row} needs one digit for each of {}", self.inputs.join(", "));
        }
        let matches = |row: &str, vector: usize| {
            row.bytes().zip(self.vector(vector).bytes()).all(|(wanted, digit)| wanted == b'-' || wanted == digit)
        };
        Ok(Truth::from_fn(variables, |vector| rows.iter().any(|row| matches(row, vector))))
    }
}

fn run_identify(shell: &mut Shell, Identify { output, method, dont_cares, limits }: Identify) -> Result<()> {
    if method == Method::Tree && dont_cares.is_some() {
        bail!("the tree method takes no don't cares; use -m ilp");
    }
    let catalog = limits.catalog(shell)?;
    let unlimited = Catalog::new(&Limits::none())?;
    // With don't cares, an input that the function ignores can still be of use; but only a lone output may take them all.
    let is_alone = shell.state.design()?.roots().len() == 1;
    Function::each(
        shell,
        output.as_deref(),
        if dont_cares.is_some() && is_alone { Truth::MAX_VARIABLES } else { 0 },
        |shell, function| {
            let free = dont_cares
                .as_deref()
                .map_or(Ok(Truth::constant(function.inputs.len(), false)), |text| function.parse_set(text))?;
            let [off, on] = [true, false].map(|complemented| &function.table.complemented_if(complemented) & &!&free);
            let by_ilp = || describe(&function, identify(&on, &off, &unlimited), &catalog);
            let report = match (method == Method::Tree)
                .then(|| function.tree())
                .transpose()?
                .map(|tree| by_tree::identify(&tree))
            {
                None => by_ilp()?,
                Some(Ok(gate)) => {
                    let gate = gate.merged();
                    let gate =
                        gate.as_wire().map_or_else(|| catalog.limits().margin.widen(&gate).unwrap_or(gate), Gate::wire);
                    let note =
                        catalog.broken_by(&gate).map(|limit| format!(", which is outside {limit}")).unwrap_or_default();
                    format!("{} = {}{note}", function.name, function.gate(&gate))
                }
                Some(Err(miss)) => {
                    format!("the tree gives {} no weights, because {miss}; by ILP:\n{}", function.name, by_ilp()?)
                }
            };
            shell.console.say(report);
            Ok(())
        },
    )
}

fn describe(function: &Function, identity: Identity, catalog: &Catalog) -> Result<String> {
    let name = &function.name;
    Ok(match identity {
        Identity::Gate(least, is_least) => {
            let allowed = catalog.refit(&least);
            let note = match (&allowed, catalog.broken_by(&least)) {
                (None, Some(limit)) => format!(", which is outside {limit}"),
                _ if !is_least => ", not proven least".into(),
                _ => String::new(),
            };
            format!("{name} = {}{note}", function.gate(allowed.as_ref().unwrap_or(&least)))
        }
        Identity::Impossible(sides) => {
            let [zeros, ones] = sides.map(|side| {
                let repeated = |&(vector, count): &(usize, u64)| {
                    if count == 1 { function.vector(vector) } else { format!("{count}×{}", function.vector(vector)) }
                };
                side.iter().map(repeated).collect::<Vec<String>>().join(" + ")
            });
            format!(
                "{name} is not a threshold function: on {}, the true vectors {ones} add up to the same as the false vectors {zeros}",
                function.inputs.join(" ")
            )
        }
        Identity::Unsettled => bail!("the linear program for {name} is numerically too hard to settle"),
    })
}

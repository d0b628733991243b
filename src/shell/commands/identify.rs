//! `tl_identify`.

use clap::Args;

use super::functions::Named;
use crate::base::{Result, bail};
use crate::design::Function;
use crate::io::expression;
use crate::passes::{self, Identification, IdentifyMethod, IdentifyOptions};
use crate::shell::flags::LimitFlags;
use crate::shell::table::Group;
use crate::shell::{Command, Shell, advice};
use crate::tech::{Identity, Repeated};

#[derive(Args)]
struct Identify {
    /// [default: every output]
    #[arg(value_name = "OUTPUT")]
    output: Option<String>,
    #[arg(short = 'm', default_value = "ilp")]
    method: IdentifyMethod,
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

fn run_identify(shell: &mut Shell, Identify { output, method, dont_cares, limits }: Identify) -> Result<()> {
    if method != IdentifyMethod::Ilp && dont_cares.is_some() {
        bail!("the tree method takes no don't cares; use -m ilp");
    }
    let mut options = IdentifyOptions { method, dont_cares: None, limits: limits.limits(shell)? };
    // With don't cares, an input that the function ignores can still be of use; but only a lone output may take them all.
    let takes_all_inputs = dont_cares.is_some() && shell.state.design()?.roots().len() == 1;
    let all_inputs_up_to = if takes_all_inputs { Function::MAX_INPUTS } else { 0 };
    Named::each(shell, output.as_deref(), all_inputs_up_to, |shell, named| {
        if let Some(text) = &dont_cares {
            options.dont_cares = Some(expression::vector_set(text, named.function.inputs())?);
        }
        let found = passes::identify(&named.function, &options)?;
        if let Some(miss) = found.tree_miss {
            shell.console.say(format!("the tree gives {} no weights, because {miss}; by ILP:", named.name));
        }
        let is_by_ilp = method == IdentifyMethod::Ilp || found.tree_miss.is_some();
        shell.console.say(describe(&named, found, is_by_ilp)?);
        Ok(())
    })
}

fn describe(named: &Named, found: Identification, is_by_ilp: bool) -> Result<String> {
    let name = &named.name;
    Ok(match found.identity {
        Identity::Gate { gate, is_least } => {
            let note = match found.outside {
                Some(limit) => format!(", which is outside {}", advice::with_flag(limit)),
                None if is_by_ilp && !is_least => ", not proven least".into(),
                None => String::new(),
            };
            format!("{name} = {}{note}", named.gate(&gate))
        }
        Identity::Impossible { falses, trues } => {
            let term = |&Repeated { vector, count }: &Repeated| {
                if count == 1 { named.vector(vector) } else { format!("{count}×{}", named.vector(vector)) }
            };
            let [falses, trues] =
                [falses, trues].map(|side| side.iter().map(term).collect::<Vec<String>>().join(" + "));
            format!(
                "{name} is not a threshold function: on {}, the true vectors {trues} add up to the same as the false vectors {falses}",
                named.function.inputs().join(" ")
            )
        }
        Identity::Unsettled => bail!("the linear program for {name} is numerically too hard to settle"),
    })
}

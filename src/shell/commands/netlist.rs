//! Technologies and their netlists.

use clap::Args;

use crate::base::{Result, bail};
use crate::io;
use crate::passes::{self, LegalizeOptions};
use crate::shell::flags::LimitFlags;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};

#[derive(Args)]
struct Legalize {
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct PrintTech {
    /// A built-in technology or a file [default: the standing one]
    #[arg(value_name = "NAME|FILE")]
    technology: Option<std::path::PathBuf>,
    /// Write it here
    #[arg(short = 'o', value_name = "FILE")]
    file: Option<std::path::PathBuf>,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "tl_legalize",
            Group::Map,
            "Keep the gates, and add the inverters and buffers that the technology needs\nEarlier ones are first taken out, and a gate may become its De Morgan twin. tl_synth finds smaller netlists.",
            "read benchmarks/adder4.blif; tl_limits --tech aqfp; tl_map -m cut; tl_legalize",
            legalize,
        ),
        Command::new(
            "print_tech",
            Group::Look,
            "Print a technology as a TOML file to edit\nThe built-in ones are aqfp, current-mode, neuron-mos, rtd, tfhe, tfhe-16 and tfhe-2-2.",
            "print_tech aqfp -o mine.toml; tl_limits --tech mine.toml",
            print_tech,
        ),
    ]
}

fn legalize(shell: &mut Shell, Legalize { seed, limits }: Legalize) -> Result<()> {
    let options = LegalizeOptions { limits: limits.limits(shell)?, seed, control: shell.control.clone() };
    let (result, _) = passes::legalize(&shell.state.design()?, &options)?;
    shell.conclude(result)
}

fn print_tech(shell: &mut Shell, PrintTech { technology, file }: PrintTech) -> Result<()> {
    let Some(device) = shell.device_or(technology.as_slice())? else {
        bail!("there is no technology; name a file, or one of {}", io::BUILT_IN.map(|(name, _)| name).join(", "))
    };
    let text = io::write_toml(&device);
    match file {
        Some(file) => {
            // A TOML file holds all that was read from one.
            if device.description().origin != crate::tech::Origin::Toml {
                io::check_not_source_of(&device, &file)?;
            }
            io::save(&file, text.as_bytes())
        }
        None => {
            shell.console.say(text.trim_end());
            Ok(())
        }
    }
}

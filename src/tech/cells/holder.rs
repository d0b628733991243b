//! Which cell holds a register.

use super::catalog::CellCatalog;
use super::family::output_giving;
use super::shape::ShapeId;
use crate::base::{Error, Literal, Register, Result, Trigger, bail};
use crate::logic::word;

// What a way to build a register counts for beyond its cell, in areas of the least cell. An inverter on a clock or a reset
// serves many registers, and one on the data may vanish in the logic.
const CLOCK_INVERTER: f64 = 0.5;
const FORCING_INVERTER: f64 = 0.25;
const DATA_INVERTER: f64 = 0.75;
/// Some versions of Yosys misread a latch that has a set or a reset, so one that needs none takes those last.
const LAST_RESORT: f64 = 100.0;

/// How a register is built.
#[derive(Clone, Copy)]
pub struct Holder {
    pub group: usize,
    /// It has one variable.
    pub shape: ShapeId,
    /// The cell stores the complement.
    pub is_complemented: bool,
    pub inverts_clock: bool,
}

impl Holder {
    /// What must drive the cell's set, and its reset.
    pub fn forcing<'a>(&self, register: &'a Register) -> [Option<&'a Literal>; 2] {
        let [set, reset] = [register.set.as_ref(), register.reset.as_ref()];
        if self.is_complemented { [reset, set] } else { [set, reset] }
    }

    /// With the inverters that it needs. `None` if the cell cannot be this register.
    fn area(&self, register: &Register, catalog: &CellCatalog) -> Option<f64> {
        let family = catalog.groups[self.group].family?;
        let shape = &catalog.shapes[self.shape];
        let fits_clock = register.trigger.unwrap_or(Trigger::Rising) == family.trigger.inverted_if(self.inverts_clock);
        let has_both = register.set.is_some() && register.reset.is_some();
        if !fits_clock || has_both && family.set_wins != self.is_complemented {
            return None;
        }
        let mut inverters = if self.inverts_clock { CLOCK_INVERTER } else { 0.0 };
        for (wanted, is_active_low) in self.forcing(register).into_iter().zip(family.forcing) {
            if let Some(wanted) = wanted
                && wanted.is_inverted != is_active_low?
            {
                inverters += FORCING_INVERTER;
            }
        }
        if !family.trigger.is_edge() && !register.is_asynchronous() && family.forcing != [None; 2] {
            inverters += LAST_RESORT;
        }
        let inverts_data = (shape.table? & 1 == 1) != self.is_complemented;
        let inverts_output = output_giving(&shape.cell, self.is_complemented).is_none();
        inverters += DATA_INVERTER * f64::from(u8::from(inverts_data) + u8::from(inverts_output));
        Some(shape.area + inverters * catalog.unit)
    }
}

fn in_words(register: &Register) -> String {
    let forcing = match (&register.set, &register.reset) {
        (Some(_), Some(_)) => " with an asynchronous set and reset",
        (Some(_), None) => " with an asynchronous set",
        (None, Some(_)) => " with an asynchronous reset",
        (None, None) => "",
    };
    format!("{}{forcing}", register.trigger.unwrap_or(Trigger::Rising).in_words())
}

impl Holder {
    /// The smallest way to build a register. Only a clock that is a signal of the design can have an inverter.
    pub fn of(register: &Register, has_clock: bool, catalog: &CellCatalog) -> Result<Holder> {
        let mut best: Option<(f64, Holder)> = None;
        let mut needs_inverter = false;
        for (group, own) in catalog.groups.iter().enumerate().skip(1) {
            let fits = own.by_width[1].get(&word::VARIABLE[0]).into_iter().flatten();
            let shapes = fits
                .flat_map(|fit| catalog.sizes_of(fit))
                .filter(|&&shape| catalog.shapes[shape].stored_variable().is_none());
            for (&shape, variant) in shapes.flat_map(|shape| (0..4).map(move |variant| (shape, variant))) {
                let holder =
                    Holder { group, shape, is_complemented: variant & 1 == 1, inverts_clock: variant & 2 == 2 };
                let Some(area) = holder.area(register, catalog) else { continue };
                if holder.inverts_clock && !has_clock {
                    needs_inverter = true;
                } else if best.is_none_or(|(least, _)| area < least) {
                    best = Some((area, holder));
                }
            }
        }
        let Register { output, .. } = register;
        match best {
            Some(_) if register.init.value().is_some() => Err(Error::InitialValue(output.clone())),
            Some((_, holder)) => Ok(holder),
            None if needs_inverter => {
                bail!("the register {output} needs an inverter on its clock, which is no input of the design")
            }
            None => bail!(
                "the register {output} needs a {}, and the library {} has none that is allowed; scan flip-flops need --use",
                in_words(register),
                catalog.device.name()
            ),
        }
    }
}

//! The forms in which a device's cells give a gate: with pins tied, with one signal on several pins, and with their signs.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::tech::{Chow, Device, Price, Tied};
use crate::threshold::Gate;

/// Wider cells are not tried with one signal on several pins.
const MAX_BRIDGED_PINS: usize = 9;

#[derive(Clone)]
pub struct Form {
    /// Of the pins that are not tied, with their signs.
    pub weights: Vec<i64>,
    pub threshold: i64,
    /// The variable that drives each of those pins. The pins of one variable have one sign.
    pub variables: Vec<usize>,
    pub price: Price,
    /// Of the function of the variables.
    pub chow: Chow,
}

/// By the function, whatever its signs.
#[derive(Default)]
pub struct Forms {
    by_class: IndexMap<Chow, Vec<Form>, FxBuildHasher>,
    max_fanin: usize,
}

impl Form {
    fn of(tied: &Tied) -> Form {
        let &Tied { threshold, price, .. } = tied;
        let weights = tied.weights.clone();
        Form { variables: (0..weights.len()).collect(), chow: Chow::of(&weights, threshold), weights, threshold, price }
    }

    /// For each variable, the weights of its pins together.
    fn variable_weights(&self) -> Vec<i64> {
        let mut weights = vec![0; self.variables.iter().max().map_or(0, |last| last + 1)];
        for (&variable, weight) in self.variables.iter().zip(&self.weights) {
            weights[variable] += weight;
        }
        weights
    }

    /// On its variables, each in the phase in which it pushes the gate up.
    pub fn gate(&self) -> Gate {
        Gate::of(&self.variable_weights(), self.threshold).unbound()
    }

    /// The forms in which two variables have become one.
    fn bridges(&self) -> Vec<Form> {
        let weights = self.variable_weights();
        let pairs = (0..weights.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let bridged = |(earlier, later): (usize, usize)| {
            let renumbered =
                |&variable: &usize| if variable == later { earlier } else { variable - usize::from(variable > later) };
            let mut form = Form { variables: self.variables.iter().map(renumbered).collect(), ..self.clone() };
            form.chow = Chow::of(&form.variable_weights(), form.threshold);
            form
        };
        let has_one_sign = |&(earlier, later): &(usize, usize)| (weights[earlier] < 0) == (weights[later] < 0);
        pairs.filter(has_one_sign).map(bridged).collect()
    }
}

impl Forms {
    /// `allows` is asked of each gate as it would be written.
    pub fn new(device: &Device, allows: impl Fn(&Gate) -> bool) -> Forms {
        let mut forms = Forms::default();
        let is_allowed = |form: &Form| allows(&Gate::of(&form.weights, form.threshold)) && allows(&form.gate());
        let mut open: VecDeque<Form> = device.tied_cells().iter().map(Form::of).collect();
        while let Some(form) = open.pop_front() {
            let is_new = is_allowed(&form) && forms.insert(&form, device.has_free_inversions());
            if is_new && form.weights.len() <= MAX_BRIDGED_PINS && form.chow.leans.len() > 2 {
                open.extend(form.bridges());
            }
        }
        for same_class in forms.by_class.values_mut() {
            same_class.sort_by(|first, second| first.price.order(&second.price));
        }
        forms
    }

    /// Tells whether it is the cheapest so far with its function and signs.
    fn insert(&mut self, form: &Form, ignores_signs: bool) -> bool {
        if !form.chow.uses_every_input() {
            return false;
        }
        let same_class = self.by_class.entry(form.chow.class(true)).or_default();
        let class = form.chow.class(ignores_signs);
        match same_class.iter_mut().find(|known| known.chow.class(ignores_signs) == class) {
            Some(known) if known.price.area <= form.price.area => return false,
            Some(known) => *known = form.clone(),
            None => same_class.push(form.clone()),
        }
        self.max_fanin = self.max_fanin.max(form.chow.leans.len());
        true
    }

    pub fn max_fanin(&self) -> usize {
        self.max_fanin
    }

    /// Cheapest first.
    pub fn of(&self, chow: &Chow) -> &[Form] {
        self.by_class.get(&chow.class(true)).map_or(&[], Vec::as_slice)
    }

    /// The cheapest gate with the function of this one, which is on variables in order, or with its twin's.
    pub fn like(&self, gate: &Gate, twin: impl Fn(&Gate) -> Gate) -> Option<Gate> {
        let chow = self.chow_of(gate)?;
        let own = self.of(&chow).first();
        let dual = self.of(&chow.dual()).first().filter(|dual| own.is_none_or(|own| dual.price < own.price));
        let form = dual.or(own)?;
        let listed = if dual.is_some() { twin(&form.gate()).unbound() } else { form.gate() };
        let mut like = listed.clone();
        for (place, variable) in chow.order(true).into_iter().zip(form.chow.order(true)) {
            like.terms[place].weight = listed.terms[variable].weight;
        }
        Some(like)
    }

    /// `None` for a gate that is wider than every form.
    pub fn chow_of(&self, gate: &Gate) -> Option<Chow> {
        let weights: smallvec::SmallVec<[i64; 8]> = gate.weights().collect();
        (weights.len() <= self.max_fanin).then(|| Chow::of(&weights, gate.threshold))
    }
}

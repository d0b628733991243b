//! The closed lists of what a Liberty cell may hold: what tlsyn models, and what bears on neither its function nor the
//! longest path. A cell with anything else is an error once it is used.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use wildmatch::WildMatch;

use super::groups::Group;

/// A cell with one of these groups is a black box, of which no function is claimed.
pub const OPAQUE_GROUPS: [&str; 6] = ["bus", "bundle", "statetable", "ff_bank", "latch_bank", "memory"];

/// By the group that they stand in.
fn modelled(group: &str) -> &'static str {
    match group {
        "cell" => {
            "area pin pg_pin ff latch dont_use pad_cell is_pad is_isolation_cell is_level_shifter always_on \
            is_clock_gating_cell clock_gating_integrated_cell retention_cell switch_cell_type test_cell"
        }
        "pin" => {
            "direction function timing capacitance rise_capacitance fall_capacitance max_transition max_capacitance \
            nextstate_type"
        }
        "ff" => "next_state clocked_on clear preset clear_preset_var1 clear_preset_var2",
        "latch" => "data_in enable clear preset clear_preset_var1 clear_preset_var2",
        "timing" => {
            "related_pin timing_type timing_sense when cell_rise cell_fall rise_transition fall_transition \
            rise_propagation fall_propagation rise_constraint fall_constraint intrinsic_rise intrinsic_fall \
            rise_resistance fall_resistance"
        }
        _ => "",
    }
}

/// The values that are modelled or harmless, of the attributes that have others.
fn known_values(attribute: &str) -> Option<&'static str> {
    Some(match attribute {
        "direction" => "input output inout internal",
        "clear_preset_var1" | "clear_preset_var2" => "L H",
        "timing_sense" => "positive_unate negative_unate non_unate",
        "timing_type" => {
            "combinational combinational_rise combinational_fall rising_edge falling_edge setup_rising setup_falling \
            preset clear hold_rising hold_falling recovery_rising recovery_falling removal_rising removal_falling \
            min_pulse_width minimum_period skew_rising skew_falling max_clock_tree_path min_clock_tree_path \
            non_seq_setup_rising non_seq_setup_falling non_seq_hold_rising non_seq_hold_falling \
            nochange_high_high nochange_high_low nochange_low_high nochange_low_low"
        }
        _ => return None,
    })
}

/// Power and supplies; noise, variation and finer models of the same delays; checks other than setup; layout, test and
/// notes for other tools.
const HARMLESS: &str = "*power* *leakage* *_current* *voltage* *signal_level* related_*_pin bias_* pg_* *_pg_* dc_* \
    intrinsic_parasitic rail_connection antenna_* *electromigration* em_* \
    ccs* ecsm_* compact_ccs* receiver_capacitance* *noise* propagated_* ocv_* *sigma* va_* timing_based_variation \
    pin_based_variation *driver_waveform* *_capacitance_range sensitization_* wave_* pin_name_map char_* \
    *threshold_pct_* slope_* retaining_* retain_* default_timing fpga_* \
    min_* minimum_period max_trans max_cap max_input_* *fanout* sdf_* when_start when_end \
    cell_footprint footprint cell_description *comment* drive_strength threshold_voltage_group user_function_class \
    dont_touch dont_fault dont_false preferred map_only use_for_size_only size_only interface_timing timing_model_type \
    always_on is_* *_pin clock connection_class pad_type level_shifter_* isolation_* retention_* single_bit_degenerate \
    signal_type test_output_only scan_* prefer_tied fault_model inverted_output pin_func_type bond_pads \
    scaling_factors geometry_print vhdl_name base_name bus_naming_style routing_track drive_current slew_control \
    has_builtin_pad input_threshold_pct_* hysteresis alive_during_* permit_power_down mode mode_definition \
    state_variable_map";

/// These end like the harmless marks on pins, and say that one pin is another's complement or its short.
const NEVER_HARMLESS: [&str; 2] = ["complementary_pin", "has_pass_gate"];

fn is_listed(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|own| own == word)
}

fn is_harmless(kind: &str) -> bool {
    static PATTERNS: LazyLock<Vec<WildMatch>> =
        LazyLock::new(|| HARMLESS.split_whitespace().map(WildMatch::new).collect());
    !NEVER_HARMLESS.contains(&kind) && PATTERNS.iter().any(|pattern| pattern.matches(kind))
}

/// Characterisation calls a tie cell an open drain, since it only ever pulls one way. And a keeper drives no output.
fn is_idle_driver(member: &Group<'_>, pin: &Group<'_>) -> bool {
    member.kind == "driver_type" && pin.attribute("function").is_none_or(|function| ["0", "1"].contains(&function))
}

/// The first thing in a cell, or in one of its groups, that is on no list. `defined` has the library's own attributes.
pub fn unmodelled<'a>(group: &'a Group<'a>, defined: &FxHashSet<String>) -> Option<&'a Group<'a>> {
    let modelled = modelled(group.kind);
    group.members.iter().filter(|_| !modelled.is_empty()).find_map(|member| {
        if !is_listed(modelled, member.kind) {
            let is_known = defined.contains(member.kind) || is_harmless(member.kind) || is_idle_driver(member, group);
            return (!is_known).then_some(member);
        }
        let is_strange = known_values(member.kind).is_some_and(|known| !is_listed(known, member.value()));
        let is_repeated = ["function", "next_state", "data_in"].contains(&member.kind)
            && group.attribute(member.kind) != Some(member.value());
        if is_strange || is_repeated { Some(member) } else { unmodelled(member, defined) }
    })
}

pub fn in_words(unmodelled: &Group<'_>) -> String {
    match unmodelled.value() {
        value if unmodelled.members.is_empty() && !value.is_empty() => format!("{} : {value}", unmodelled.kind),
        _ => format!("the group {}", unmodelled.kind),
    }
}

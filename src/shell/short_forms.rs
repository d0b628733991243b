//! Other names for commands.

/// ABC's habitual short forms.
pub const SHORT_FORMS: [(&str, &str); 13] = [
    ("r", "read"),
    ("w", "write"),
    ("ps", "print_stats"),
    ("st", "strash"),
    ("b", "balance"),
    ("rw", "rewrite"),
    ("rwz", "rewrite -z"),
    ("rf", "refactor"),
    ("rfz", "refactor -z"),
    ("rs", "resub"),
    ("cec", "verify"),
    ("q", "quit"),
    ("exit", "quit"),
];

/// Commands of other shells, and what does their job here.
pub const COUNTERPARTS: [(&[&str], &str); 5] = [
    (&["dc2", "resyn", "resyn2", "resyn2rs", "compress", "compress2", "compress2rs"], "optimize"),
    (&["if", "map", "amap"], "tl_map -m cut"),
    (&["synth"], "tl_synth"),
    (&["print_level", "print_fanio"], "print_stats --histogram"),
    (&["?"], "help"),
];

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
macro_rules! tunables { ($($name:ident = $value:expr),*) => {
    pub struct Tune { $(pub $name: f32),* }
    static TUNE: LazyLock<Tune> = LazyLock::new(|| Tune { $($name: std::env::var(concat!("T_", stringify!($name))).map_or($value as f32, |v| v.parse().unwrap())),* });
} }
tunables!(
    noise = 0.2,
    t0 = 0.03,
    t1 = 0.2,
    beta = 0.15,
    alpha = 0.03,
    gamma = 0,
    cost_unit = 0.2,
    evict = 3,
    p_re = 1,
    p_split = 1.5,
    p_widen = 1.5,
    window = 40,
    steps = 3,
    p_collapse = 0.4,
    drop = 2,
    p_open = 0.05,
    p_up = 0.3,
    p_keep = 0.75,
    p_pull = 0.4,
    p_flip = 0.2,
    weights = 4,
    region = 1024,
    x1 = 1,
    x2 = 2,
    x3 = 10,
    x4 = 8,
    x5 = 3000,
    x6 = 400,
    wide = 0.5,
    shorten = 3,
    percent = 70,
    cap = 0
);
pub fn tune() -> &'static Tune {
    &TUNE
}
static STATS: [AtomicUsize; 64] = [const { AtomicUsize::new(0) }; 64];
static ON: LazyLock<bool> = LazyLock::new(|| std::env::var("T_stats").is_ok());
pub fn stat(i: usize, n: usize) {
    if *ON {
        STATS[i].fetch_add(n, Relaxed);
    }
}
pub fn dump() {
    if *ON {
        eprintln!("tried proposed refuted hard done down up");
        for row in STATS.chunks(8).take(6) {
            eprintln!("{:?}", row);
        }
    }
}

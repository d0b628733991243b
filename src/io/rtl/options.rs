//! What the user says about RTL.

/// What only RTL needs, beside [`ReadOptions`](crate::ReadOptions).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RtlOptions {
    /// Where to look for included files.
    pub include_folders: Vec<std::path::PathBuf>,
    /// Macros, each as `NAME` or `NAME=TEXT`.
    pub defines: Vec<String>,
    /// Parameters of the top module, each as `NAME=VALUE`.
    pub parameters: Vec<String>,
}

//! The native half of the Python package. The passes go through the shell, so that both give the same bytes.

mod design;
mod running;
mod shell;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::design::Design;
    #[pymodule_export]
    use crate::shell::Shell;
}

//! Expansion: the evaluator, and the session that it works on.
//!
//! These belong together, since an expansion can assign variables, run commands and read text as a makefile. What lies in
//! later stages, they reach through the [`Dialect`](dialect::Dialect).

pub(crate) mod arguments;
pub(crate) mod aside;
pub(crate) mod assign;
pub(crate) mod branches;
pub(crate) mod declare;
pub(crate) mod dialect;
pub(crate) mod evaluator;
pub(crate) mod expr;
pub(crate) mod file_names;
pub(crate) mod function;
pub(crate) mod holes;
pub(crate) mod intent;
pub(crate) mod invocation;
pub(crate) mod locals;
pub(crate) mod lookup;
pub(crate) mod memo;
pub(crate) mod objects;
pub(crate) mod oddities;
pub(crate) mod provenance;
pub(crate) mod rules;
pub(crate) mod session;
pub(crate) mod shell;
pub(crate) mod tasks;
pub(crate) mod trace;
pub(crate) mod variables;

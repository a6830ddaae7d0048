//! Why make would remake a target, why it would not, and where a variable's value came from.
//!
//! A [`Forecast`] follows the build's own walk and runs nothing. Everything else here reads what it found.

mod forecast;
mod standing;

pub use forecast::{Forecast, Run};
pub use standing::{Standing, Why};

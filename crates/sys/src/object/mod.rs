//! Shared objects that a makefile loads, as evaluation sees them.

mod shared;

use std::rc::Rc;

use base::Position;

pub use shared::open;

/// A program that is linked statically has no loader.
pub const CAN_LOAD: bool = !cfg!(target_feature = "crt-static");

/// An open shared object. It is closed once it and all its functions are dropped.
pub trait Object {
    fn defines(&self, symbol: &[u8]) -> bool;

    /// Calls the set-up function `symbol`, and gives its result. The error says why there is no such function.
    fn set_up(&self, symbol: &[u8], at: Option<Position>, make: &mut dyn Services) -> Result<i32, String>;
}

/// A make function that an object implements.
pub trait ObjectFunction {
    fn call(&self, arguments: &[&[u8]], make: &mut dyn Services) -> Vec<u8>;
}

/// A function as an object announces it. Nothing in it has been checked.
pub struct Registration {
    pub name: Vec<u8>,
    pub fewest: u32,
    /// Zero means any number.
    pub most: u32,
    pub arguments: Arguments,
    pub function: Rc<dyn ObjectFunction>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arguments {
    Expanded,
    AsWritten,
}

/// What an object may ask of make while make is calling it. An error stops make once the object returns.
pub trait Services {
    fn expand(&mut self, text: &[u8]) -> Vec<u8>;

    fn eval(&mut self, text: &[u8], at: Option<Position>);

    fn add_function(&mut self, registration: Registration);
}

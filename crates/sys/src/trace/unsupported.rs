//! A system on which nothing is traced.

use std::io;

use super::{Links, Observer};

pub const OPEN_UNSEEN: u32 = 0;
pub const STAT_UNSEEN: i32 = 0;

pub enum Caller {}

impl Caller {
    pub fn thread(&self) -> i32 {
        match *self {}
    }

    pub fn tag(&self) -> Option<u32> {
        match *self {}
    }

    pub fn set_tag(&self, _: u32) {
        match *self {}
    }

    pub fn arguments(&self) -> Option<Vec<Vec<u8>>> {
        match *self {}
    }

    pub fn environment(&self) -> Option<Vec<Vec<u8>>> {
        match *self {}
    }

    pub fn exists(_thread: i32) -> bool {
        false
    }

    pub fn is_alive(_thread: i32, _tag: u32) -> bool {
        false
    }
}

pub fn supervise(_: Links, _: impl Observer) -> io::Result<()> {
    Err(io::Error::other("only Linux on x86-64 has a tracer"))
}

pub fn ask(_: &[u8], _: usize) -> Option<Vec<u8>> {
    None
}

pub fn run_untraced() {}

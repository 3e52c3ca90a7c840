//! What knows neither charts nor MoDeST.

pub(crate) mod arena;
pub(crate) mod components;
pub(crate) mod diagnostic;
pub(crate) mod enumeration;
pub(crate) mod expr;
pub(crate) mod interval;
pub(crate) mod limits;
pub(crate) mod namer;
pub(crate) mod temporal;
pub(crate) mod threads;
pub(crate) mod time;
pub(crate) mod varint;

//! Scenes: effects as pure functions of time and position, drawn into the channel space. Nothing here knows Python.

#![forbid(unsafe_code)]

pub mod canvas;
pub mod colour;
pub mod effects;
mod noise;
pub mod position;
pub mod renderer;

/// An argument that the caller should have refused, in words.
pub type Invalid = &'static str;

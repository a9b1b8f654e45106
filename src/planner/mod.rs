//! From a checked operation to moves: flat routes for each pocket and band of depth, then feeds and levels.

mod adaptive;
pub(crate) mod feeds;
mod levels;
mod linking;
mod pages;
mod patterns;
mod route;
mod stock;
mod style;
mod walls;

pub(crate) use levels::layout::Layout;

use levels::bands::Band;
use route::{Cut, Route, Step};

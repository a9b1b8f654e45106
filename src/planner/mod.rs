//! From a checked operation to moves: flat routes for each region and band of depth, then feeds and levels.

mod adaptive;
mod features;
pub(crate) mod feeds;
mod levels;
mod linking;
mod pages;
mod patterns;
mod route;
mod slices;
mod stock;
mod style;
mod walls;
mod work;

pub(crate) use work::{Cleared, Cutting, Tally, Work, lay_out};

use levels::bands::Band;
use levels::layout::Layout;
use route::{Cut, Route, Step};

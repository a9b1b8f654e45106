//! What the kinds of operation plan with: the stock in process, flat routes for each region, then feeds and levels.

mod adaptive;
pub(crate) mod feeds;
mod in_process;
pub(crate) mod levels;
mod linking;
mod pages;
mod patterns;
mod route;
mod stock;
mod style;
mod tour;
pub(crate) mod walls;
mod work;

pub(crate) use in_process::{Finish, HOLDER_MARGIN, InProcess, SAME_FLOOR};
pub(crate) use tour::tour;
pub(crate) use work::{Tally, Work};

use levels::Band;
use route::{Cut, Route, Step};

//! What users ask for. Each task joins the stages of the other modules.

mod check;
pub(crate) mod compare;
pub(crate) mod plan;
pub(crate) mod refeed;
pub(crate) mod tuning;
pub(crate) mod verify;

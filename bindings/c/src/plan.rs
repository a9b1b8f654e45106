//! Reading a plan.

use crate::status::{Failure, PmStatus, c_string, guard, present};
use pocketmill::{Plan, Preview, Role};
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

/// A planned job. Its strings live as long as it does.
pub struct PmPlan {
    plan: Plan,
    moves: Vec<PmMove>,
    texts: [OnceLock<CString>; 3],
    files: OnceLock<Vec<CString>>,
}

/// The way from one point to the next. Arcs and helices turn less than half a circle.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum PmShape {
    /// A straight line.
    Line = 0,
    /// A level arc.
    Arc = 1,
    /// An arc along which Z changes evenly.
    Helix = 2,
}

/// What a move is for. Later releases may add more.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum PmRole {
    /// Through air, at the machine's full speed.
    Rapid = 0,
    /// The last of a descent through air.
    Plunge = 1,
    /// A descent into material, and the lap that levels it.
    Ramp = 2,
    /// Cutting.
    Cut = 3,
    /// Cutting on the way back.
    Return = 4,
    /// Cutting beyond the engagement, at a reduced feed.
    Slot = 5,
    /// The finishing pass.
    Finish = 6,
    /// Crossing cleared floor.
    Link = 7,
    /// A drill going down.
    Drill = 8,
}

/// One move of the tool's tip, in mm.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PmMove {
    /// Line, arc or helix.
    pub shape: PmShape,
    /// What the move is for.
    pub role: PmRole,
    /// Which of the operations that cut it belongs to, from 0.
    pub section: u32,
    /// 1 if an arc or a helix runs clockwise, else 0.
    pub clockwise: u32,
    /// X, Y and Z at the start.
    pub from: [f64; 3],
    /// X, Y and Z at the end.
    pub to: [f64; 3],
    /// X and Y of the centre of an arc or a helix.
    pub centre: [f64; 2],
    /// mm/min; 0 on a rapid.
    pub feed: f64,
    /// The peak simulated engagement in degrees; NaN if the plan was not verified.
    pub engagement: f64,
}

impl PmPlan {
    pub fn new(plan: Plan) -> Self {
        let mut moves = Vec::new();
        for (section, part) in (0..).zip(&plan.toolpath().sections) {
            moves.extend(part.moves_from().map(|(from, step)| {
                let (centre, clockwise) = step.shape.turn().unwrap_or_default();
                let shape = match step.shape {
                    pocketmill::Shape::Arc { .. } => PmShape::Arc,
                    pocketmill::Shape::Helix { .. } => PmShape::Helix,
                    _ => PmShape::Line,
                };
                let role = match step.role {
                    Role::Rapid => PmRole::Rapid,
                    Role::Plunge => PmRole::Plunge,
                    Role::Ramp => PmRole::Ramp,
                    Role::Return => PmRole::Return,
                    Role::Slot => PmRole::Slot,
                    Role::Finish => PmRole::Finish,
                    Role::Link => PmRole::Link,
                    Role::Drill => PmRole::Drill,
                    _ => PmRole::Cut,
                };
                let (feed, engagement) = (
                    step.feed.unwrap_or(0.0),
                    step.engagement.unwrap_or(f64::NAN),
                );
                PmMove {
                    shape,
                    role,
                    section,
                    clockwise: clockwise.into(),
                    from,
                    to: step.to,
                    centre,
                    feed,
                    engagement,
                }
            }));
        }
        Self {
            plan,
            moves,
            texts: Default::default(),
            files: OnceLock::new(),
        }
    }
}

/// The plan's text number `slot`, made once; null on failure.
unsafe fn text(plan: *const PmPlan, slot: usize, make: fn(&Plan) -> String) -> *const c_char {
    let mut text = std::ptr::null();
    guard(|| {
        present(unsafe { plan.as_ref() }).map(|plan| {
            text = plan.texts[slot]
                .get_or_init(|| c_string(&make(&plan.plan)))
                .as_ptr()
        })
    });
    text
}

/// Frees a plan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_free(plan: *mut PmPlan) {
    drop((!plan.is_null()).then(|| unsafe { Box::from_raw(plan) }));
}

/// The program; null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_gcode(plan: *const PmPlan) -> *const c_char {
    unsafe { text(plan, 0, |plan| plan.gcode().to_owned()) }
}

/// Program number `index`, from 0; null past the last. There is one, unless "tool-change" is "files".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_file(plan: *const PmPlan, index: usize) -> *const c_char {
    let Some(plan) = (unsafe { plan.as_ref() }) else {
        return std::ptr::null();
    };
    let files = plan.files.get_or_init(|| {
        plan.plan
            .files()
            .map(|(_, program)| c_string(program))
            .collect()
    });
    files
        .get(index)
        .map_or(std::ptr::null(), |program| program.as_ptr())
}

/// The figures, as JSON; null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_report(plan: *const PmPlan) -> *const c_char {
    unsafe { text(plan, 1, |plan| plan.report().to_json()) }
}

/// The preview, as SVG; null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_svg(plan: *const PmPlan) -> *const c_char {
    unsafe { text(plan, 2, |plan| plan.svg(&Preview::new())) }
}

/// How many moves there are; 0 for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_move_count(plan: *const PmPlan) -> usize {
    unsafe { plan.as_ref() }.map_or(0, |plan| plan.moves.len())
}

/// Copies move number `index`, from 0, to `*out`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_plan_move(
    plan: *const PmPlan,
    index: usize,
    out: *mut PmMove,
) -> PmStatus {
    guard(|| {
        let found = present(unsafe { plan.as_ref() })?
            .moves
            .get(index)
            .ok_or_else(|| Failure::bad_input("there is no such move"))?;
        present((!out.is_null()).then(|| unsafe { out.write(*found) }))
    })
}

//! Describing and planning a job.

use crate::plan::PmPlan;
use crate::status::{Failure, PmStatus, guard, present, text};
use pocketmill::geometry::{MultiPolygon, Polygon};
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{Model, Monitor, Stage};
use std::ffi::{c_char, c_int, c_void};

/// A pocket and the settings to cut it with.
pub struct PmJob {
    settings: Settings,
    rings: Vec<Polygon>,
    stock_rings: Vec<Polygon>,
    /// A file or a model, in place of the rings.
    source: Option<Source>,
    monitor: Monitor,
}

/// Told the stage (0 planning, 1 simulating) and its share done, from 0 to 1. It may be called on any thread.
pub type PmProgress = Option<unsafe extern "C" fn(stage: c_int, share: f64, user: *mut c_void)>;

/// An empty job, to be freed with `pm_job_free`.
///
/// In every function a pointer must be null or valid for what it names, and strings are UTF-8.
/// A job may be planned and cancelled from several threads at once, but not changed meanwhile.
#[unsafe(no_mangle)]
pub extern "C" fn pm_job_new() -> *mut PmJob {
    let (rings, stock_rings, source, monitor) = Default::default();
    Box::into_raw(Box::new(PmJob {
        settings: Settings::new(Purpose::Plan),
        rings,
        stock_rings,
        source,
        monitor,
    }))
}

/// Frees a job. Its plans stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_free(job: *mut PmJob) {
    drop((!job.is_null()).then(|| unsafe { Box::from_raw(job) }));
}

/// Sets one of the flags of `pocketmill plan`, named without its dashes. A switch takes "true".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_set(
    job: *mut PmJob,
    name: *const c_char,
    value: *const c_char,
) -> PmStatus {
    guard(|| unsafe {
        Ok(present(job.as_mut())?
            .settings
            .set(text(name)?, text(value)?)?)
    })
}

/// The same with a number, whatever the locale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_set_number(
    job: *mut PmJob,
    name: *const c_char,
    value: f64,
) -> PmStatus {
    guard(|| unsafe {
        Ok(present(job.as_mut())?
            .settings
            .set(text(name)?, &value.to_string())?)
    })
}

unsafe fn ring(xy: *const f64, count: usize) -> Result<Polygon, Failure> {
    if !(3..=pocketmill::limits::VERTICES).contains(&count) {
        return Err(Failure::bad_input(
            "a ring needs at least 3 points, and no more than the limit on vertices",
        ));
    }
    let values =
        present((!xy.is_null()).then(|| unsafe { std::slice::from_raw_parts(xy, 2 * count) }))?;
    Ok(Polygon::new(
        values
            .chunks_exact(2)
            .map(|point| (point[0], point[1]))
            .collect(),
        Vec::new(),
    ))
}

/// Adds a closed outline of `count` points, as X, Y, X, Y in mm. Nested outlines alternate between pocket and island.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_add_ring(
    job: *mut PmJob,
    xy: *const f64,
    count: usize,
) -> PmStatus {
    guard(|| unsafe {
        ring(xy, count).and_then(|ring| present(job.as_mut()).map(|job| job.rings.push(ring)))
    })
}

/// Adds an outline of the stock, where that is not the whole pocket.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_add_stock_ring(
    job: *mut PmJob,
    xy: *const f64,
    count: usize,
) -> PmStatus {
    guard(|| unsafe {
        ring(xy, count).and_then(|ring| present(job.as_mut()).map(|job| job.stock_rings.push(ring)))
    })
}

/// Takes the pocket from a drawing, a model's file or a job file, in place of rings. It is read when the job is planned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_use_file(job: *mut PmJob, path: *const c_char) -> PmStatus {
    guard(|| unsafe {
        text(path).and_then(|path| {
            present(job.as_mut()).map(|job| job.source = Some(Source::File(path.into())))
        })
    })
}

/// Roughs a solid model, in place of rings: `vertex_count` points as X, Y, Z in mm, and `triangle_count` triangles
/// that each name three of them, counted from 0. Both arrays are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_use_mesh(
    job: *mut PmJob,
    xyz: *const f64,
    vertex_count: usize,
    corners: *const u32,
    triangle_count: usize,
) -> PmStatus {
    guard(|| {
        if (vertex_count / 3).max(triangle_count) > pocketmill::limits::TRIANGLES {
            return Err(Failure::bad_input(
                "the mesh is past the limit on triangles",
            ));
        }
        let vertices = present(
            (!xyz.is_null())
                .then(|| unsafe { std::slice::from_raw_parts(xyz.cast(), vertex_count) }),
        )?;
        let triangles = present(
            (!corners.is_null())
                .then(|| unsafe { std::slice::from_raw_parts(corners.cast(), triangle_count) }),
        )?;
        present(unsafe { job.as_mut() })?.source =
            Some(Source::Model(Model::new(vertices, triangles)?));
        Ok(())
    })
}

/// Has `progress` called with `user` while the job is planned, and never after `pm_job_plan` returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_on_progress(
    job: *mut PmJob,
    progress: PmProgress,
    user: *mut c_void,
) -> PmStatus {
    guard(|| {
        let (job, progress, user) = (
            present(unsafe { job.as_mut() })?,
            present(progress)?,
            user.expose_provenance(),
        );
        let tell = move |stage, share| unsafe {
            progress(
                c_int::from(stage != Stage::Planning),
                share,
                std::ptr::with_exposed_provenance_mut(user),
            );
        };
        job.monitor = job.monitor.clone().on_progress(tell);
        Ok(())
    })
}

/// Makes `pm_job_plan` on this job return `PM_STATUS_CANCELLED`, now and from now on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_cancel(job: *const PmJob) -> PmStatus {
    guard(|| present(unsafe { job.as_ref() }).map(|job| job.monitor.cancel()))
}

/// Plans and checks the job. Sets `*plan` to a plan to be freed with `pm_plan_free`, or to null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pm_job_plan(job: *const PmJob, plan: *mut *mut PmPlan) -> PmStatus {
    guard(|| {
        present((!plan.is_null()).then(|| unsafe { plan.write(std::ptr::null_mut()) }))?;
        let job = present(unsafe { job.as_ref() })?;
        let (region, mut settings) = (
            |rings: &[Polygon]| Source::Region(MultiPolygon(rings.to_vec())),
            job.settings.clone(),
        );
        if !job.stock_rings.is_empty() {
            settings.set_stock(region(&job.stock_rings));
        }
        let source = job.source.clone().unwrap_or_else(|| region(&job.rings));
        let planned = settings.job(&source)?.monitor(job.monitor.clone()).plan()?;
        unsafe { plan.write(Box::into_raw(Box::new(PmPlan::new(planned)))) };
        Ok(())
    })
}

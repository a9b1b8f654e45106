/* Errors, progress and cancelling, through the C interface. */
#include "pocketmill.h"
#include <assert.h>
#include <string.h>

static void note_progress(int stage, double share, void *user) { ((double *)user)[stage] = share; }

int main(void) {
    const double outline[] = {0, 0, 20, 0, 20, 15, 0, 15};
    double shares[2] = {0, 0};
    PmJob *job = pm_job_new();
    PmPlan *plan = NULL;
    PmMove move;

    assert(pm_job_set(NULL, "tool", "6") == PM_STATUS_BAD_INPUT && strstr(pm_last_error(), "null"));
    assert(pm_job_set(job, "tol", "6") == PM_STATUS_BAD_INPUT && strstr(pm_last_error(), "`tool`"));
    assert(strstr(pm_last_diagnostic(), "\"setting\": \"tol\""));
    assert(pm_job_add_ring(job, outline, 2) == PM_STATUS_BAD_INPUT);
    assert(pm_job_add_ring(job, outline, 4) == PM_STATUS_OK);
    assert(pm_job_plan(job, &plan) == PM_STATUS_BAD_INPUT && !plan && strstr(pm_last_error(), "tool"));
    assert(!pm_plan_gcode(NULL) && pm_plan_move_count(NULL) == 0);

    assert(!pm_job_set(job, "tool", "6") && !pm_job_set(job, "depth", "3") && !pm_job_set(job, "feed", "1200"));
    assert(!pm_job_set(job, "rpm", "12000") && !pm_job_on_progress(job, note_progress, shares));
    assert(pm_job_plan(job, &plan) == PM_STATUS_OK && shares[0] > 0.3 && shares[1] > 0.9);
    assert(strstr(pm_plan_gcode(plan), "M3") && strstr(pm_plan_report(plan), "gouge_mm"));
    assert(strstr(pm_plan_svg(plan), "<svg"));
    assert(!pm_plan_move(plan, 1, &move) && move.shape == PM_SHAPE_LINE && move.role == PM_ROLE_PLUNGE);
    assert(!pm_plan_move(plan, 2, &move) && move.shape == PM_SHAPE_HELIX && move.role == PM_ROLE_RAMP);
    assert(pm_plan_move(plan, pm_plan_move_count(plan), &move) == PM_STATUS_BAD_INPUT);
    pm_plan_free(plan);

    const double xyz[] = {0, 0, -3, 20, 0, -3, 0, 20, -3, 0, 0, 0};
    const uint32_t corners[] = {0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3};
    assert(pm_job_use_mesh(job, xyz, 3, corners, 4) == PM_STATUS_BAD_INPUT && strstr(pm_last_error(), "triangle 2"));
    assert(!pm_job_use_mesh(job, xyz, 4, corners, 4) && !pm_job_set(job, "no-verify", "true") && !pm_job_plan(job, &plan));
    assert(strstr(pm_plan_report(plan), "\"model\""));
    pm_plan_free(plan);

    assert(!pm_job_cancel(job) && pm_job_plan(job, &plan) == PM_STATUS_CANCELLED);
    pm_job_free(job);
    return 0;
}

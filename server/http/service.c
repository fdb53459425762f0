#include "server/http/service.h"

#include <math.h>

bool service_timeout(const service *service, double asked_ms, bool as_job, double *timeout_ms,
                     fault *fault) {
    const settings *settings = service->settings;
    double most = (double)(as_job ? settings->max_job_timeout_ms : settings->max_timeout_ms);
    *timeout_ms = isnan(asked_ms) ? fmin((double)settings->timeout_ms, most) : asked_ms;
    return *timeout_ms <= most ||
           fault_set(fault, FAULT_LIMIT, "timeout_ms", "timeout_ms is %.15g, and %s is %.15g%s",
                     asked_ms, as_job ? "max-job-timeout-ms" : "max-timeout-ms", most,
                     as_job ? "" : "; a solve sent with Prefer: respond-async may run for longer");
}

#include "server/work/machine.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <uv.h>

/* The first number in a control file, over the second if it has two. Infinite for no limit. */
static double read_control(const char *group, const char *name) {
    char path[PATH_MAX + 64], line[64] = "";
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return INFINITY;
    char *rest = fgets(line, sizeof line, file);
    fclose(file);
    double amount = rest ? strtod(line, &rest) : 0;
    double period = amount > 0 ? strtod(rest, NULL) : 0;
    return amount <= 0 ? INFINITY : period > 0 ? amount / period : amount;
}

/* The tightest version 2 limit of our cgroup and those above it. */
static double cgroup_limit(const char *name) {
    char line[PATH_MAX], group[PATH_MAX] = "";
    FILE *file = fopen("/proc/self/cgroup", "re");
    while (file && fgets(line, sizeof line, file))
        if (!strncmp(line, "0::", 3))
            snprintf(group, sizeof group, "%.*s", (int)strcspn(line + 3, "\n"), line + 3);
    if (file)
        fclose(file);
    double least = read_control(group, name);
    for (char *slash; (slash = strrchr(group, '/'));) {
        *slash = '\0';
        least = fmin(least, read_control(group, name));
    }
    return least;
}

unsigned machine_cores(void) {
    double version_1 =
        read_control("/cpu", "cpu.cfs_quota_us") / read_control("/cpu", "cpu.cfs_period_us");
    double quota = fmin(cgroup_limit("cpu.max"), version_1);
    return (unsigned)fmax(1, fmin(uv_available_parallelism(), ceil(quota)));
}

static double resource_limit(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) ? INFINITY : (double)limit.rlim_cur;
}

size_t machine_memory(void) {
    double cgroup =
        fmin(cgroup_limit("memory.max"), read_control("/memory", "memory.limit_in_bytes"));
    double resources = fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
    return (size_t)fmin((double)uv_get_total_memory(), fmin(cgroup, resources));
}

#include "server/work/machine.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#include <uv.h>

/* Leaves it empty if there is no such file. */
static void read_line(const char *path, char *line, int size) {
    FILE *file = fopen(path, "re");
    if (!file || !fgets(line, size, file))
        *line = '\0';
    if (file)
        fclose(file);
}

/* The first number in a control file, over the second if it has two. Infinite for no limit. */
static double read_control(const char *group, const char *name) {
    char path[PATH_MAX + 64], line[64], *rest;
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, name);
    read_line(path, line, sizeof line);
    double amount = strtod(line, &rest), period = strtod(rest, NULL);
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

/* What is left of a resource limit, whose use is the given field of /proc/self/statm. */
static double resource_left(int resource, int field) {
    struct rlimit limit;
    char line[128], *at = line;
    double pages = 0;
    if (getrlimit(resource, &limit))
        return INFINITY;
    read_line("/proc/self/statm", line, sizeof line);
    while (field-- >= 0)
        pages = strtod(at, &at);
    return fmax(0, (double)limit.rlim_cur - pages * (double)sysconf(_SC_PAGESIZE));
}

size_t machine_memory(void) {
    enum { MAPPED_FIELD = 0, DATA_FIELD = 5 };
    double cgroup =
        fmin(cgroup_limit("memory.max"), read_control("/memory", "memory.limit_in_bytes"));
    double resources =
        fmin(resource_left(RLIMIT_AS, MAPPED_FIELD), resource_left(RLIMIT_DATA, DATA_FIELD));
    return (size_t)fmin((double)uv_get_total_memory(), fmin(cgroup, resources));
}

/* What this process may use, going by its affinity, its cgroup and its resource limits. */
#ifndef SERVER_WORK_MACHINE_H
#define SERVER_WORK_MACHINE_H

#include <stddef.h>

/* At least 1. */
unsigned machine_cores(void);
/* In bytes. Of a limit on address space, it counts only what is not mapped yet, such as for the
 * stacks of threads. */
size_t machine_memory(void);

#endif

/* The memory limit. It is held against the process's resident size, which is what the kernel holds
 * against it too, so that old snapshots, buffers and the allocator's waste all count. */
#ifndef SERVER_WORK_MEMORY_H
#define SERVER_WORK_MEMORY_H

#include "proto/fault.h"

#include <stdatomic.h>

/* Any thread may use it. */
typedef struct {
    size_t limit;
    int statistics; /* the open /proc/self/statm */
    atomic_size_t resident;
    atomic_size_t promised;      /* admitted since `resident` was read */
    void (*shed)(void *context); /* drops what can be built again */
    void *context;
} memory_gauge;

void memory_open(memory_gauge *gauge, size_t limit, void (*shed)(void *), void *context);
void memory_close(memory_gauge *gauge);

/* Reads the resident size anew. Call it several times a second. */
void memory_sample(memory_gauge *gauge);

/* Bytes left at the last sample. */
size_t memory_spare(const memory_gauge *gauge);

/* Whether the limit is passed now, and not just at the last sample. */
bool memory_is_exceeded(memory_gauge *gauge);

/* Sheds, hands free pages back to the system, and samples. It may take a while. */
void memory_reclaim(memory_gauge *gauge);

/* Whether `bytes` more will fit, after reclaiming if need be; so not for the loop thread. */
bool memory_admit(memory_gauge *gauge, size_t bytes, fault *fault);

/* Refuses a request for want of memory, naming the limit. */
void memory_describe_limit(const memory_gauge *gauge, fault *fault);

#endif

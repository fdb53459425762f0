/* Runtimes for tests and benchmarks of the core. */
#ifndef TESTS_SUPPORT_THREADS_H
#define TESTS_SUPPORT_THREADS_H

#include "core/locus.h"

/* Starts its threads anew for every parallel loop. */
locus_runtime threads_runtime(unsigned threads);

/* One thread, which is told to stop once it has asked *polls_left times. */
locus_runtime stopping_runtime(long *polls_left);

#endif

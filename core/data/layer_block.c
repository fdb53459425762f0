#include "core/data/layer_block.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* A load uses slabs only once it is large enough to have a use for them. */
enum { SLAB_SIZE = 2 << 20, SMALL_LOAD = 1 << 20 };

/* Comes before each block. */
typedef struct {
    _Alignas(16) struct slab *slab; /* NULL if the block is an allocation of its own */
} header;

typedef struct slab {
    atomic_size_t holders; /* its blocks, and the source while that cuts from it */
    size_t used;           /* of `room` */
    header room[];
} slab;

enum { SLAB_ROOM = (SLAB_SIZE - sizeof(slab)) / sizeof(header) };

static void slab_release(slab *held) {
    if (held && atomic_fetch_sub_explicit(&held->holders, 1, memory_order_acq_rel) == 1)
        munmap(held, SLAB_SIZE);
}

/* Mapped, because malloc cannot reuse a freed block for one that is aligned to its own size. */
static slab *slab_new(void) {
    char *twice =
        mmap(NULL, 2 * SLAB_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (twice == MAP_FAILED)
        return NULL;
    size_t lead = -(uintptr_t)twice % SLAB_SIZE;
    if (lead)
        munmap(twice, lead);
    munmap(twice + lead + SLAB_SIZE, SLAB_SIZE - lead);
    slab *made = (slab *)(twice + lead);
#ifdef MADV_HUGEPAGE
    madvise(made, SLAB_SIZE, MADV_HUGEPAGE);
#endif
    atomic_init(&made->holders, 1);
    made->used = 0;
    return made;
}

static header *cut(block_source *source, size_t units) {
    if (!source->slab || source->slab->used + units > SLAB_ROOM) {
        slab_release(source->slab);
        source->slab = slab_new();
    }
    slab *from = source->slab;
    if (!from)
        return NULL;
    header *block = from->room + from->used;
    from->used += units;
    atomic_fetch_add_explicit(&from->holders, 1, memory_order_relaxed);
    block->slab = from;
    return block;
}

void *block_new(block_source *source, size_t size) {
    header *block;
    if (source)
        source->given += size;
    if (source && source->given > SMALL_LOAD) {
        block = cut(source, 1 + (size + sizeof *block - 1) / sizeof *block);
    } else {
        block = malloc(sizeof *block + size);
        if (block)
            block->slab = NULL;
    }
    return block ? block + 1 : NULL;
}

void block_free(void *block) {
    header *before = block ? (header *)block - 1 : NULL;
    if (before && before->slab)
        slab_release(before->slab);
    else
        free(before);
}

void block_source_close(block_source *source) {
    slab_release(source->slab);
    *source = (block_source){0};
}

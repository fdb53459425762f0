/* jansson 2.14 ignores a failed allocation while it reads a token: it drops a character and goes
 * on, so that a number silently becomes another. It is therefore never told of one. Its allocator
 * jumps out of the parser instead, and everything that the parse had allocated is freed. So that
 * one list can say what that is, what the parser frees is only noted until the parse has ended. */
#include "proto/load.h"

#include "core/base/array.h"

#include <pthread.h>
#include <setjmp.h>

typedef ARRAY(void *) blocks;

static _Thread_local struct {
    bool active;
    jmp_buf way_out;
    blocks taken, returned;
} parse;

static void *take(size_t size) {
    void *block = malloc(size);
    if (parse.active && !(block && ARRAY_PUSH(&parse.taken, block))) {
        free(block);
        longjmp(parse.way_out, 1);
    }
    return block;
}

static void give_back(void *block) {
    if (!parse.active)
        free(block);
    else if (!ARRAY_PUSH(&parse.returned, block))
        longjmp(parse.way_out, 1);
}

static void install_allocator(void) {
    json_object_seed(0);
    json_set_alloc_funcs(take, give_back);
}

static void end_parse(const blocks *unwanted) {
    for (size_t i = 0; i < unwanted->count; i++)
        free(unwanted->items[i]);
    free(parse.taken.items);
    free(parse.returned.items);
    parse.taken = parse.returned = (blocks){0};
    parse.active = false;
}

json_t *load_json(const char *bytes, size_t size, const char *what, fault *fault) {
    static pthread_once_t installed = PTHREAD_ONCE_INIT;
    pthread_once(&installed, install_allocator);
    if (setjmp(parse.way_out)) {
        end_parse(&parse.taken);
        fault_no_memory(fault);
        return NULL;
    }
    parse.active = true;
    json_error_t error;
    json_t *value = json_loadb(bytes, size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    end_parse(&parse.returned);
    if (!value) {
        fault_describe(fault, FAULT_BAD_SYNTAX, NULL, "%s is not valid JSON: %s", what, error.text);
        fault_at(fault, error.line > 0 ? error.line : 0, error.column > 0 ? error.column : 0);
    }
    return value;
}

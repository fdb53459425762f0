/* The entries of a store. The input is pieces, each after its size in 16 little-endian bits. What
 * replays must be written as a checkpoint that replays to the same. */
#include "core/data/layer_index.h"
#include "server/data/journal.h"
#include "tests/fuzz/fuzz.h"

#include <endian.h>

/* Gives a layer's piece its right checksum, so that the fuzzer gets past that. */
static void seal(unsigned char *piece, size_t size) {
    enum { HEADER = 4, CHECKSUM = 8 };
    if (size < HEADER + CHECKSUM || piece[1] != 'L')
        return;
    uint64_t checksum = htole64(hash_bytes(piece + HEADER, size - HEADER - CHECKSUM, 0));
    memcpy(piece + size - CHECKSUM, &checksum, CHECKSUM);
}

static bool replay(draft *into, const uint8_t *data, size_t size) {
    journal_reader reader = {.target = into};
    fault refusal;
    bool sound = true;
    while (sound && size > 2) {
        size_t length = data[0] | data[1] << 8;
        length = length && length < size - 2 ? length : size - 2;
        unsigned char *piece = malloc(length);
        REQUIRE(piece);
        seal(memcpy(piece, data + 2, length), length);
        sound = journal_read(&reader, (store_bytes){piece, length}, &refusal);
        REQUIRE(sound || refusal.code == FAULT_STORE_DAMAGED);
        free(piece);
        data += 2 + length;
        size -= 2 + length;
    }
    return journal_read_end(&reader) && sound;
}

static void require_round_trip(const draft *read) {
    draft again = draft_begin(NULL, false);
    journal_reader reader = {.target = &again};
    journal_writer writer;
    store_entry entry = journal_entry(&writer, read, true);
    store_bytes piece;
    fault refusal;
    for (size_t i = 0; entry.next(entry.context, i, &piece) && piece.size; i++)
        REQUIRE(journal_read(&reader, piece, &refusal));
    REQUIRE(journal_read_end(&reader) && again.data.system.code == read->data.system.code);
    for (locus_layer_kind kind = LOCUS_USERS; kind <= LOCUS_FACILITIES; kind++)
        require_same_points(read->data.layers[kind], again.data.layers[kind]);
    buffer_free(&writer.piece);
    draft_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    draft read = draft_begin(NULL, false);
    if (replay(&read, data, size))
        require_round_trip(&read);
    draft_free(&read);
    return 0;
}

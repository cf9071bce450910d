/* Prints what libfec's functions give on seeded words within the radius. Built against Debian's
 * library and against ours, it must print the same. The argument is the number of codes. */
#include <fec.h>
#include <pthread.h>

#include "check.h"

enum family { CHAR, INT, EIGHT, CCSDS };

struct code {
    enum family family;
    void *rs;
    int bits, length, nroots, pad;
};

static const int MODULI[][2] = {
    {0x7, 0x7},     {0xb, 0xd},     {0x13, 0x19},   {0x25, 0x3d},     {0x43, 0x61},
    {0x89, 0x83},   {0x11d, 0x187}, {0x211, 0x221}, {0x409, 0x481},   {0x805, 0xa01},
    {0x1053, 0x1069}, {0x201b, 0x2027}, {0x4443, 0x402b}, {0x8003, 0x8011}, {0x1100b, 0x1002d},
};

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static int coprime(int a, int b) { return b ? coprime(b, a % b) : a == 1; }

/* Encodes, or decodes and returns the result. Buffers have their exact size, for valgrind. */
static int call(const struct code *code, int encodes, unsigned *word, int *positions, int erased) {
    int k = code->length - code->nroots, result = 0;
    if (code->family == INT && !encodes) return decode_rs_int(code->rs, word, positions, erased);
    if (code->family == INT) return encode_rs_int(code->rs, word, word + k), 0;
    unsigned char *bytes = malloc(code->length);
    for (int i = 0; i < code->length; i++) bytes[i] = word[i];
    if (encodes && code->family == CHAR) encode_rs_char(code->rs, bytes, bytes + k);
    else if (encodes) (code->family == EIGHT ? encode_rs_8 : encode_rs_ccsds)(bytes, bytes + k, code->pad);
    else if (code->family == CHAR) result = decode_rs_char(code->rs, bytes, positions, erased);
    else result = (code->family == EIGHT ? decode_rs_8 : decode_rs_ccsds)(bytes, positions, erased, code->pad);
    for (int i = 0; i < code->length; i++) word[i] = bytes[i];
    free(bytes);
    return result;
}

/* Sends one word, and returns a digest of its parity, the result and the positions. */
static uint64_t send(const struct code *code, uint64_t *state) {
    size_t size = code->length * sizeof(unsigned);
    unsigned *sent = malloc(size), *word = malloc(size);
    int *positions = malloc(code->nroots * sizeof(int)), q = 1 << code->bits;
    for (int i = 0; i < code->length; i++) sent[i] = below(state, q);
    call(code, 1, sent, NULL, 0);
    memcpy(word, sent, size);
    int erased = below(state, 2) * below(state, code->nroots + 1), most = (code->nroots - erased) / 2;
    int errors = below(state, 2) ? most : below(state, most + 1), lists = erased || below(state, 2);
    choose(state, positions, erased + errors, code->length);
    for (int i = 0; i < erased + errors; i++)
        if (i >= erased || below(state, 4)) word[positions[i]] ^= 1 + below(state, q - 1);
    int result = call(code, 0, word, lists ? positions : NULL, erased);
    CHECK(result >= 0 && !memcmp(word, sent, size));
    uint64_t digest = result;
    qsort(positions, lists * result, sizeof(int), ascending);
    for (int i = 0; i < lists * result; i++) digest = digest * 1000003 + positions[i];
    for (int i = 0; i < code->length; i++) digest = digest * 1000003 + sent[i];
    free(sent), free(word), free(positions);
    return digest;
}

static void random_code(uint64_t *state, int index) {
    struct code code = {.family = index % 4, .bits = 8, .nroots = 32};
    if (code.family <= INT) code.bits = 2 + below(state, code.family == CHAR ? 7 : 15);
    int full = (1 << code.bits) - 1, longest = full < 600 ? full : 600;
    if (code.family <= INT) code.nroots = 1 + below(state, longest < 70 ? longest - 1 : 70);
    code.length = below(state, 3) ? code.nroots + 1 + below(state, longest - code.nroots) : longest;
    code.pad = full - code.length;
    if (code.family <= INT) {
        /* Debian's overflows an int with larger roots. */
        int most = full < 150 ? full : 150, fcr = below(state, most + 1), prim;
        while (!coprime(prim = 1 + below(state, most), full)) {}
        code.rs = (code.family == CHAR ? init_rs_char : init_rs_int)(
            code.bits, MODULI[code.bits - 2][below(state, 2)], fcr, prim, code.nroots, code.pad);
        CHECK(code.rs);
    }
    printf("%d: m=%d (%d,%d)", code.family, code.bits, code.length, code.length - code.nroots);
    for (int i = 0; i < 6; i++) printf(" %llx", (unsigned long long)send(&code, state));
    puts("");
    if (code.rs) (code.family == CHAR ? free_rs_char : free_rs_int)(code.rs);
}

static void parameters_at_the_limits(void) {
    static const int CASES[][6] = {
        {9, 0x211, 1, 1, 4, 0},   {-1, 0x11d, 1, 1, 4, 0},  {8, 0x11d, -1, 1, 4, 0}, {8, 0x11d, 256, 1, 4, 0},
        {8, 0x11d, 255, 1, 4, 0}, {8, 0x11d, 1, 0, 4, 0},   {8, 0x11d, 1, 256, 4, 0}, {8, 0x11d, 1, 1, -1, 0},
        {8, 0x11d, 1, 1, 0, 0},   {8, 0x11d, 1, 1, 254, 0}, {8, 0x11d, 1, 1, 255, 0}, {8, 0x11d, 1, 1, 4, -1},
        {8, 0x11d, 1, 1, 4, 250}, {8, 0x11d, 1, 1, 4, 251}, {8, 0x1d, 1, 1, 4, 0},    {8, 0x100, 1, 1, 4, 9},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        const int *c = CASES[i];
        void *rs = init_rs_char(c[0], c[1], c[2], c[3], c[4], c[5]);
        printf("%zu: %s\n", i, rs ? "made" : "refused");
        if (rs) free_rs_char(rs);
    }
    unsigned char word[255] = {0};
    CHECK(decode_rs_8(word, NULL, 0, 223) < 0 && decode_rs_8(word, NULL, 0, -1) < 0);
    for (int i = 0; i < 256; i++) printf("%02x%02x", Taltab[i], Tal1tab[i]);
    puts("");
}

struct job {
    const struct code *code;
    uint64_t state, digest;
    int words;
};

static void *work(void *argument) {
    struct job *job = argument;
    for (int i = 0; i < job->words; i++) job->digest += send(job->code, &job->state);
    return NULL;
}

static void threads_share_a_handle(int words) {
    enum { THREADS = 70 };
    struct code codes[] = {{CHAR, init_rs_char(8, 0x11d, 0, 1, 16, 51), 8, 204, 16, 51},
                           {CCSDS, NULL, 8, 250, 32, 5}};
    struct job jobs[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        jobs[i] = (struct job){&codes[i % 2], i, 0, words};
        CHECK(!pthread_create(&threads[i], NULL, work, &jobs[i]));
    }
    for (int i = 0; i < THREADS; i++) {
        CHECK(!pthread_join(threads[i], NULL));
        printf("%llx\n", (unsigned long long)jobs[i].digest);
    }
    free_rs_char(codes[0].rs);
}

int main(int count, char **arguments) {
    int codes = count > 1 ? atoi(arguments[1]) : 1000;
    uint64_t state = 1;
    for (int index = 0; index < codes; index++) random_code(&state, index);
    parameters_at_the_limits();
    threads_share_a_handle(1 + codes / 5);
    return 0;
}

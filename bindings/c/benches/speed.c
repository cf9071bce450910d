/* Times decode_rs_char in Debian's libfec and in the library that the argument names. They take
 * turns on the same CCSDS words with 16 errors, and every result is checked. */
#include <dlfcn.h>
#include <time.h>

#include "../tests/check.h"

enum { WORDS = 512, N = 255, ERRORS = 16, ROUNDS = 101 };

struct side {
    void *rs;
    void (*encode)(void *, unsigned char *, unsigned char *);
    int (*decode)(void *, unsigned char *, int *, int);
};

static unsigned char sent[WORDS][N], received[WORDS][N], words[WORDS][N];

static struct side load(const char *path) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library) fprintf(stderr, "%s\n", dlerror()), exit(2);
    void *(*init)(int, int, int, int, int, int) = dlsym(library, "init_rs_char");
    return (struct side){init(8, 0x187, 112, 11, 32, 0), dlsym(library, "encode_rs_char"),
                         dlsym(library, "decode_rs_char")};
}

static double nanoseconds(struct side side, int *positions) {
    struct timespec start, end;
    memcpy(words, received, sizeof words);
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int i = 0; i < WORDS; i++) CHECK(side.decode(side.rs, words[i], positions, 0) == ERRORS);
    clock_gettime(CLOCK_MONOTONIC, &end);
    CHECK(!memcmp(words, sent, sizeof words));
    return ((end.tv_sec - start.tv_sec) * 1e9 + (end.tv_nsec - start.tv_nsec)) / WORDS;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values) {
    qsort(values, ROUNDS, sizeof *values, ascending);
    return values[ROUNDS / 2];
}

int main(int count, char **arguments) {
    struct side theirs = load("libfec.so.0"), ours = load(count > 1 ? arguments[1] : "libfecund.so");
    uint64_t state = 1;
    int positions[2 * ERRORS];
    for (int i = 0; i < WORDS; i++) {
        for (int j = 0; j < N; j++) sent[i][j] = below(&state, 256);
        theirs.encode(theirs.rs, sent[i], sent[i] + N - 2 * ERRORS);
        memcpy(received[i], sent[i], N);
        choose(&state, positions, ERRORS, N);
        for (int j = 0; j < ERRORS; j++) received[i][positions[j]] ^= 1 + below(&state, 255);
    }
    for (int lists = 0; lists < 2; lists++) {
        double slow[ROUNDS], fast[ROUNDS], ratios[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            slow[round] = nanoseconds(theirs, lists ? positions : NULL);
            fast[round] = nanoseconds(ours, lists ? positions : NULL);
            ratios[round] = slow[round] / fast[round];
        }
        printf("%s eras_pos: %.0f ns against %.0f ns, %.1f times (target 70)\n",
               lists ? "with" : "without", median(fast), median(slow), median(ratios));
    }
    return 0;
}

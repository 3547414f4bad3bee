// The processor's peak rate of double-precision multiply-adds on one core, at the widest vectors that it has.
//   gcc -O3 -march=native peak_fma.c -o peak_fma
#include <stdio.h>
#include <time.h>

#ifdef __AVX512F__
#define LANES 8
#else
#define LANES 4
#endif
#define CHAINS 12 // more than latency times pipes, and few enough for sixteen registers
#define ROUNDS 100000000L
typedef double vec __attribute__((vector_size(8 * LANES)));

int main(int argc, char **argv) {
    vec chain[CHAINS], factor = (vec){0} + 0.5 * argc, total = {0};
    for (int c = 0; c < CHAINS; c++) chain[c] = factor + (double)c;
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (long i = 0; i < ROUNDS; i++) {
        _Pragma("GCC unroll 12") for (int c = 0; c < CHAINS; c++) chain[c] = chain[c] * factor + factor;
    }
    clock_gettime(CLOCK_MONOTONIC, &end);
    for (int c = 0; c < CHAINS; c++) total += chain[c];
    printf("{\"operations\": %ld, \"seconds\": %.4f, \"check\": %g}\n", ROUNDS * CHAINS * LANES,
        end.tv_sec - start.tv_sec + 1e-9 * (end.tv_nsec - start.tv_nsec), total[0]);
}

/* The scalar baseline: FSS, FSS-SAR and PSO in the printed profile, one fish at a time.
 * It is written to be fast: -O3 (the compiler may vectorise the moves), single precision, an insertion sort that starts
 * from the fish's last order, the linear-time precedence correction with a counting sort, and packing without branches.
 * speed.py checks that it finds solutions as good as the library's. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { FISH = 60 };
static const float BOUND = 100;

typedef struct {
    int n, cycle;
    const int *times, *topological, *first_predecessor, *predecessors;
    int *sweep, *first_of_sweep, *task_at, *sequence;
    float *sorted;
    double best;
    uint64_t random;
} Problem;

/* A 64-bit congruential generator: one multiplication a number. */
static inline float uniform(uint64_t *state) {
    *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int32_t)(*state >> 40) * 0x1p-24f;
}

static void draw(Problem *p, float *out, int count) {
    uint64_t state = p->random;
    for (int i = 0; i < count; i++) out[i] = uniform(&state);
    p->random = state;
}

static inline float clip(float x) {
    x = x > -BOUND ? x : -BOUND;
    return x < BOUND ? x : BOUND;
}

/* position[task] comes in sorted for the fish's previous keys. */
static void rank(Problem *p, const float *keys, int *restrict position) {
    float *restrict sorted = p->sorted + 1; /* sorted[-1] is minus infinity */
    for (int r = 0, n = p->n; r < n; r++) {
        int i = position[r], at = r;
        float key = keys[i];
        for (; sorted[at - 1] > key; at--) sorted[at] = sorted[at - 1], position[at] = position[at - 1];
        for (; sorted[at - 1] == key && position[at - 1] < i; at--) sorted[at] = key, position[at] = position[at - 1];
        sorted[at] = key, position[at] = i;
    }
}

static void correct(Problem *p, const int *restrict position) {
    int n = p->n, last = 0, *restrict sweep = p->sweep, *restrict first = p->first_of_sweep;
    for (int at = 0; at < n; at++) {
        int task = p->topological[at], own = 0;
        for (int arc = p->first_predecessor[task]; arc < p->first_predecessor[task + 1]; arc++) {
            int before = p->predecessors[arc], needed = sweep[before] + (position[before] > position[task]);
            own = needed > own ? needed : own;
        }
        sweep[task] = own, first[own + 1]++, p->task_at[position[task]] = task;
        last = own > last ? own : last;
    }
    for (int s = 0; s < last; s++) first[s + 1] += first[s];
    for (int at = 0; at < n; at++) p->sequence[first[sweep[p->task_at[at]]]++] = p->task_at[at];
    memset(first, 0, (last + 2) * sizeof(int));
}

static double evaluate(Problem *p, const float *keys, int *position) {
    rank(p, keys, position);
    correct(p, position);
    int64_t squares = 0, idle = p->cycle, stations = 1;
    for (int at = 0; at < p->n; at++) {
        int64_t left = idle - p->times[p->sequence[at]], full = left >> 63;
        squares += idle * idle & full, stations -= full;
        idle = left + ((p->cycle - idle) & full);
    }
    double fitness = stations * sqrt(squares + idle * idle);
    p->best = fitness < p->best ? fitness : p->best;
    return fitness;
}

static void fss(Problem *p, float *x, int *order, double *fitness, int iterations, double alpha) {
    int n = p->n, *trial_order = malloc(n * sizeof(int));
    float *restrict trial = malloc(n * sizeof(float)), *restrict mean = malloc(n * sizeof(float));
    double weight[FISH], gain[FISH];
    for (int f = 0; f < FISH; f++) weight[f] = 5000;
    for (int t = 0; t < iterations; t++) {
        float left = 1 - (float)t / iterations, individual = 2 * left, volitive = 0.2f * left;
        double largest = 0, gained = 0, growth = 0, mass = 0;
        alpha *= 0.99302444; /* exp(-0.007) */
        memset(mean, 0, n * sizeof(float));
        for (int f = 0; f < FISH; f++) {
            float *restrict fish = x + f * n;
            draw(p, trial, n);
            for (int i = 0; i < n; i++) trial[i] = clip(fish[i] + (2 * trial[i] - 1) * individual);
            memcpy(trial_order, order + f * n, n * sizeof(int));
            float change = fitness[f] - evaluate(p, trial, trial_order);
            gain[f] = 0;
            if (change <= 0 && !(alpha > 0 && uniform(&p->random) < alpha)) continue;
            if (change > 0) {
                for (int i = 0; i < n; i++) mean[i] += (trial[i] - fish[i]) * change;
                gained += change;
            }
            gain[f] = change, largest = fabs(change) > largest ? fabs(change) : largest;
            memcpy(fish, trial, n * sizeof(float));
            memcpy(order + f * n, trial_order, n * sizeof(int));
        }
        for (int f = 0; f < FISH; f++) {
            double fed = weight[f] + (largest > 0 ? gain[f] / largest : 0);
            fed = fed < 1 ? 1 : fed > 10000 ? 10000 : fed;
            growth += fed - weight[f], mass += weight[f] = fed;
        }
        for (int i = 0; i < n; i++) trial[i] = gained > 0 ? mean[i] / (float)gained : 0, mean[i] = 0;
        for (int f = 0; f < FISH; f++) {
            float *restrict fish = x + f * n, share = weight[f] / mass;
            for (int i = 0; i < n; i++) fish[i] = clip(fish[i] + trial[i]), mean[i] += fish[i] * share;
        }
        for (int f = 0; f < FISH; f++) {
            float *restrict fish = x + f * n, squares = 1e-8f;
#pragma omp simd reduction(+ : squares)
            for (int i = 0; i < n; i++) squares += (fish[i] - mean[i]) * (fish[i] - mean[i]);
            float scale = (growth > 0 ? -volitive : volitive) / sqrtf(squares);
            draw(p, trial, n);
            for (int i = 0; i < n; i++) fish[i] = clip(fish[i] + scale * trial[i] * (fish[i] - mean[i]));
            fitness[f] = evaluate(p, fish, order + f * n);
        }
    }
    free(trial_order), free(trial), free(mean);
}

static void pso(Problem *p, float *x, int *order, double *own_fitness, int iterations) {
    int n = p->n;
    float *restrict velocity = calloc(FISH * n, sizeof(float)), *restrict own = malloc(FISH * n * sizeof(float));
    float *restrict r = malloc(2 * n * sizeof(float)), *restrict global = malloc(n * sizeof(float));
    float chi = 2 / fabs(2 - 4.2 - sqrt(4.2 * 0.2));
    double global_fitness = INFINITY;
    memcpy(own, x, FISH * n * sizeof(float));
    for (int t = 0; t < iterations; t++) {
        for (int f = 0; f < FISH; f++)
            if (own_fitness[f] < global_fitness)
                global_fitness = own_fitness[f], memcpy(global, own + f * n, n * sizeof(float));
        for (int f = 0; f < FISH; f++) {
            float *restrict at = x + f * n, *restrict v = velocity + f * n;
            draw(p, r, 2 * n);
            for (int i = 0; i < n; i++) {
                float speed = chi * (v[i] + 2.1f * r[i] * (own[f * n + i] - at[i]) + 2.1f * r[n + i] * (global[i] - at[i]));
                v[i] = (speed + 1e-10f) - 1e-10f; /* no slow subnormals, as in the library */
                at[i] = clip(at[i] + speed);
            }
            double fitness = evaluate(p, at, order + f * n);
            if (fitness < own_fitness[f]) own_fitness[f] = fitness, memcpy(own + f * n, at, n * sizeof(float));
        }
    }
    free(velocity), free(own), free(r), free(global);
}

/* method: 0 is FSS, 1 is FSS-SAR, 2 is PSO. Returns the best value of equation 7. */
double run(int method, int iterations, uint64_t seed, int n, int cycle, const int *times, const int *topological,
           const int *first_predecessor, const int *predecessors) {
    int *scratch = calloc(4 * (n + 2), sizeof(int)), *order = malloc(FISH * n * sizeof(int));
    float *x = malloc(FISH * n * sizeof(float));
    Problem p = {n, cycle, times, topological, first_predecessor, predecessors, scratch, scratch + (n + 2),
                 scratch + 2 * (n + 2), scratch + 3 * (n + 2), malloc((n + 1) * sizeof(float)), INFINITY,
                 seed * 0x9E3779B97F4A7C15ULL};
    double fitness[FISH];
    p.sorted[0] = -INFINITY;
    draw(&p, x, FISH * n);
    for (int i = 0; i < FISH * n; i++) x[i] = (2 * x[i] - 1) * BOUND, order[i] = i % n;
    for (int f = 0; f < FISH; f++) fitness[f] = evaluate(&p, x + f * n, order + f * n);
    if (method == 2) pso(&p, x, order, fitness, iterations);
    else fss(&p, x, order, fitness, iterations, method ? 0.8 : 0);
    free(scratch), free(order), free(x), free(p.sorted);
    return p.best;
}

/* The peer for an order of launch. It swaps, reverses and shifts units that are near each other, and works a change
   out only until the operators stand where they stood before. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { REACH = 20 };

static uint64_t next(uint64_t *state) {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    return *state ^= *state << 17;
}

static int launch(const int *loads, const int *starts, int *after, int stations, int length, int cycle) {
    int overload = 0;
    for (int at = 0; at < stations; at++) {
        int end = starts[at] + loads[at], stop = end < length ? end : length;
        overload += end - stop;
        after[at] = stop > cycle ? stop - cycle : 0;
    }
    return overload;
}

static void change(int *order, int first, int last, int kind) {
    int kept = order[first];
    if (kind == 0) {
        order[first] = order[last], order[last] = kept;
    } else if (kind == 1) {
        for (; first < last; first++, last--) change(order, first, last, 0);
    } else {
        memmove(order + first, order + first + 1, (last - first) * sizeof(int));
        order[last] = kept;
    }
}

/* `loads` has a row for each model. `best` holds the first order, and gets the best. */
void anneal(const int *loads, int *best, int units, int stations, int length, int cycle, double heat, double seconds) {
    size_t row = stations * sizeof(int);
    int *starts = calloc(units + 1, row), *tried = calloc(units + 1, row), *order = malloc(units * sizeof(int));
    int *costs = malloc(units * sizeof(int)), *new_costs = malloc(units * sizeof(int)), before[REACH + 1];
    long total = 0;
    memcpy(order, best, units * sizeof(int));
    for (int at = 0; at < units; at++) {
        int *own = starts + at * stations;
        total += costs[at] = launch(loads + order[at] * stations, own, own + stations, stations, length, cycle);
    }
    uint64_t state = 88172645463325252u;
    clock_t began = clock();
    for (long least = total; least > 0;) {
        double gone = (double)(clock() - began) / CLOCKS_PER_SEC / seconds, now = heat * pow(0.02, gone);
        if (gone >= 1) break;
        for (int step = 0; step < 1000; step++) {
            int first = next(&state) % units, last = first + 1 + next(&state) % REACH, at = first;
            if (last >= units) continue;
            memcpy(before, order + first, (last - first + 1) * sizeof(int));
            change(order, first, last, next(&state) % 3);
            memcpy(tried + first * stations, starts + first * stations, row);
            long rise = 0;
            for (; at < units && (at <= last || memcmp(tried + at * stations, starts + at * stations, row)); at++) {
                int *own = tried + at * stations;
                new_costs[at] = launch(loads + order[at] * stations, own, own + stations, stations, length, cycle);
                rise += new_costs[at] - costs[at];
            }
            if (rise > -now * log((next(&state) % 1000000 + 1) / 1e6)) {
                memcpy(order + first, before, (last - first + 1) * sizeof(int));
                continue;
            }
            memcpy(starts + first * stations, tried + first * stations, (at - first + 1) * row);
            memcpy(costs + first, new_costs + first, (at - first) * sizeof(int));
            if ((total += rise) < least) least = total, memcpy(best, order, units * sizeof(int));
        }
    }
    free(starts), free(tried), free(order), free(costs), free(new_costs);
}

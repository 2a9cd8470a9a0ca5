/* Sweeps walkers in the SIMD lanes of the two libraries named, those of ising.c and potts.c.
 *
 * It checks that the lanes' energies and visits are true, and that every width which this processor
 * has takes the same paths. It prints a digest of each case. All of it is done in integers, so the
 * digests must be the same under any compiler and on any processor. */
#include <dlfcn.h>

#include "engine.h"
#include "models/spins/informed.h"

enum {
    WALKERS = 64 + 21, /* fills each width, and leaves one vector with spare lanes */
    ENSEMBLES = 3,
    CYCLES = 3,
    STRIDE = 37, /* no multiple of the steps that lanes take at a time */
    VISITS = 20, /* of a walker in a cycle */
    MOST_SITES = 64,
    MOST_DEGREE = 6,
    MOST_KINDS = 28,
    MOST_LEVELS = MOST_SITES * MOST_DEGREE / 2 + 1,
    MOST_PARAMETERS = 12,
};

typedef struct {
    const char *name;
    int colours; /* 0 for spins of +-1 */
    int disordered, informed;
} spin_model;

/* A helical lattice, on which the neighbours of site i are i + jump and i - jump. */
typedef struct {
    int sites, degree;
    int jumps[MOST_DEGREE / 2];
} helix;

typedef struct {
    mc_parameter list[MOST_PARAMETERS];
    double numbers[MOST_PARAMETERS][MOST_SITES * MOST_DEGREE];
    int32_t integers[MOST_PARAMETERS][MOST_SITES * MOST_DEGREE];
    int count;
} parameters;

/* All that a run changes. */
typedef struct {
    mc_walker headers[WALKERS];
    int8_t states[WALKERS][MOST_SITES];
    int64_t visits[MOST_LEVELS];
    int64_t transitions[MOST_LEVELS][2 * MOST_DEGREE + 2];
} outcome;

static void require(int holds, const char *complaint) {
    if (!holds) {
        fprintf(stderr, "%s\n", complaint);
        exit(1);
    }
}

static void give(parameters *all, const char *name, const int32_t *values, int count) {
    const int at = all->count++;
    for (int i = 0; i < count; i++) {
        all->numbers[at][i] = values[i];
        all->integers[at][i] = values[i];
    }
    all->list[at] = (mc_parameter){
        .name = name, .numbers = all->numbers[at], .integers = all->integers[at], .count = count};
}

/* Each library reads those that it knows. */
static void describe(parameters *all, const spin_model *spins, const helix *lattice) {
    const int sites = lattice->sites;
    const int degree = lattice->degree;
    int32_t neighbours[MOST_SITES * MOST_DEGREE], couplings[MOST_SITES * MOST_DEGREE];
    int32_t first_bond[MOST_SITES + 1], order[MOST_SITES], ratios[MOST_KINDS];
    const int32_t zeros[MOST_SITES] = {0};
    const int32_t tickets[MOST_DEGREE] = {40, 45, 60, 80, 100, 200};
    mc_rng rng = {{0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 1}};
    for (int site = 0; site < sites; site++) {
        for (int j = 0; j < degree; j += 2) {
            const int other = (site + lattice->jumps[j / 2]) % sites;
            const int coupling = spins->disordered && mc_below(&rng, 2) ? -1 : 1;
            neighbours[site * degree + j] = other;
            neighbours[other * degree + j + 1] = site;
            couplings[site * degree + j] = coupling;
            couplings[other * degree + j + 1] = coupling;
        }
        first_bond[site] = site * degree;
        order[site] = sites - 1 - site;
    }
    first_bond[sites] = sites * degree;
    for (int kind = 0; kind < MOST_KINDS; kind++) {
        ratios[kind] = kind % 2; /* they only weigh the transitions */
    }
    all->count = 0;
    give(all, "neighbours", neighbours, sites * degree);
    give(all, "couplings", couplings, sites * degree);
    give(all, "first_bond", first_bond, sites + 1);
    give(all, "fields", zeros, sites);
    give(all, "order", order, sites);
    give(all, "update", zeros, 1);
    give(all, "degree", &degree, 1);
    give(all, "lane_degree", &degree, 1);
    give(all, "q", &spins->colours, 1);
    if (spins->informed) {
        give(all, "tickets", tickets, degree);
        give(all, "ratios", ratios, MOST_KINDS);
    }
}

/* Under a temperature they fall with the rise in level. Any others will do for the rest. */
static void fill_thresholds(uint32_t *thresholds, int rows, int kinds, int falling) {
    mc_rng rng = {{0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0x9e3779b97f4a7c15, 2}};
    for (int row = 0; row < rows; row++) {
        uint32_t threshold = 0xf0000000;
        for (int kind = 0; kind < kinds; kind++) {
            threshold -= kind > kinds / 2 ? threshold / (2 + row) : 0;
            thresholds[row * kinds + kind] = falling ? threshold : (uint32_t)mc_bits(&rng);
        }
    }
}

static void sweep(mc_run run, int width, outcome *out) {
    memset(out, 0, sizeof *out);
    run.lanes.vector_width = width;
    run.walkers.headers = out->headers;
    run.walkers.states = (char *)out->states;
    run.measurements.tally.visits = out->visits;
    run.transitions.counts = out->transitions[0];
    for (int i = 0; i < WALKERS; i++) {
        mc_walker *header = out->headers + i;
        header->rng = (mc_rng){{0x94d049bb133111eb * (i + 1), 0x9e3779b97f4a7c15, i, 3}};
        header->ensemble = i % ENSEMBLES;
        run.kernel->start(run.model, out->states[i], &header->rng);
        header->statistic = run.kernel->statistic(run.model, out->states[i]);
    }
    const outcome before = *out;
    for (; run.cycle < CYCLES; run.cycle++) {
        mc_step_walkers(&run, 0, WALKERS);
        for (int i = 0; i < WALKERS; i++) {
            const double fresh = run.kernel->statistic(run.model, out->states[i]);
            require(out->headers[i].statistic == fresh, "a lane lost track of its energy");
            require(memcmp(out->states[i], before.states[i], MOST_SITES), "a walker stood still");
        }
    }
    int64_t visits = 0;
    for (int level = 0; level < MOST_LEVELS; level++) {
        visits += out->visits[level];
    }
    require(visits == WALKERS * CYCLES * VISITS, "visits were lost");
}

/* FNV-1a, by Fowler, Noll and Vo. */
static unsigned long long digest_of(const outcome *out) {
    uint64_t digest = 0xcbf29ce484222325;
    for (size_t i = 0; i < sizeof *out; i++) {
        digest = (digest ^ ((const uint8_t *)out)[i]) * 0x100000001b3;
    }
    return digest;
}

static void try_case(const mc_model *kernel, const spin_model *spins, const helix *lattice,
                     int linear) {
    static parameters all;
    static uint32_t thresholds[ENSEMBLES * MOST_LEVELS * MOST_KINDS];
    static outcome narrowest, wider;
    describe(&all, spins, lattice);
    mc_setup setup = {.parameters = all.list, .parameter_count = all.count};
    void *model = calloc(1, kernel->size);
    require(mc_set_up(kernel, model, &setup), setup.error);

    const int bonds = lattice->sites * lattice->degree / 2;
    const int reach = spins->colours ? lattice->degree : lattice->degree / 2;
    const int kinds = spins->informed ? informed_kinds(lattice->degree) : 2 * reach + 1;
    /* With all spins up the energy is on a level, and a flip changes it by a multiple of 4. */
    int8_t all_up[MOST_SITES];
    memset(all_up, 1, sizeof all_up);
    const int spacing = spins->colours ? 1 : 4;
    const int origin = -bonds + ((int)kernel->statistic(model, all_up) + bonds) % spacing;
    const mc_grid grid = {
        .count = bonds + 1, .second_count = 1, .origin = origin, .inverse_spacing = 1.0 / spacing};
    fill_thresholds(thresholds, ENSEMBLES * (linear ? 1 : grid.count), kinds,
                    linear && !spins->informed);
    int32_t bins[MOST_LEVELS];
    for (int level = 0; level < MOST_LEVELS; level++) {
        bins[level] = level;
    }
    const int32_t groups[WALKERS] = {0};
    int32_t rows[ENSEMBLES];
    for (int ensemble = 0; ensemble < ENSEMBLES; ensemble++) {
        rows[ensemble] = ensemble * (linear ? 1 : grid.count) * kinds;
    }
    int64_t numbers[WALKERS];
    for (int walker = 0; walker < WALKERS; walker++) {
        numbers[walker] = walker;
    }
    const int32_t first_cell = 0;
    const mc_run run = {
        .kernel = kernel,
        .model = model,
        .walkers = {.groups = groups,
                    .state_size = MOST_SITES,
                    .count = WALKERS,
                    .numbers = numbers,
                    .per_ladder = ENSEMBLES},
        .plan = {.ensemble_count = ENSEMBLES,
                 .grid = grid,
                 .steps = VISITS * STRIDE + 5,
                 .stride = STRIDE},
        .transitions = {.bin_of_cell = {.values = bins, .last_cell = MOST_LEVELS - 1},
                        .reach = MOST_DEGREE},
        .lanes = {.thresholds = thresholds, .rows = rows, .linear = linear, .reach = reach},
        .measurements = {.tally = {.grid = grid,
                                   .first_cells = &first_cell,
                                   .cell_count = grid.count}},
    };
    sweep(run, 16, &narrowest);
    for (int width = 32; width <= mc_widest_vector(); width *= 2) {
        sweep(run, width, &wider);
        require(!memcmp(&narrowest, &wider, sizeof wider), "two widths took different paths");
    }
    printf("%s, %d neighbours, %s: %016llx\n", spins->name, lattice->degree,
           linear ? "temperatures" : "tables", digest_of(&narrowest));
    mc_tear_down(&setup);
    free(model);
}

static const mc_model *model_in(const char *path) {
    void *library = dlopen(path, RTLD_NOW);
    const mc_model *kernel = library ? dlsym(library, "mcmcpar_model") : NULL;
    require(kernel != NULL, kernel ? "" : dlerror());
    return kernel;
}

int main(int count, char **arguments) {
    require(count == 3, "usage: test_lanes ISING_LIBRARY POTTS_LIBRARY");
    const mc_model *ising = model_in(arguments[1]);
    const mc_model *potts = model_in(arguments[2]);
    const spin_model models[] = {
        {.name = "Ising"},
        {.name = "+-J", .disordered = 1},
        {.name = "Potts 3", .colours = 3},
        {.name = "Potts 127", .colours = 127}, /* where a sum of colours overflows a signed byte */
        {.name = "informed Potts 10", .colours = 10, .informed = 1},
    };
    /* Their sites fill some tiles of the transposition, and leave some over. */
    const helix lattices[] = {{42, 4, {1, 6}}, {60, 6, {1, 4, 15}}};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        for (size_t j = 0; j < sizeof lattices / sizeof *lattices; j++) {
            for (int linear = 0; linear <= 1; linear++) {
                try_case(models[i].colours ? potts : ising, models + i, lattices + j, linear);
            }
        }
    }
    return 0;
}

"""Runs the peers. It is started in their own environment, and prints JSON."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np

SPIN_PROBLEMS = {
    "ising": ((32, 32), np.geomspace(1.5, 3.5, 32)),
    "glass": ((8, 8, 8), np.geomspace(0.8, 2, 32)),
}


def mcising(shape, temperatures, sweeps):
    import mcising as peer

    settings = peer.SimulationConfig(
        lattice=peer.LatticeConfig(size=shape[0]),
        mode=peer.ExecutionMode.PARALLEL_TEMPERING,
        temperatures=tuple(map(float, temperatures)),
        n_thermalization=0,
        n_sweeps=sweeps,
        measurement_interval=10,
        swap_interval=10,
        store_configs=False,
    )
    peer.Simulation(settings).run(show_progress=False)


def peapods(shape, temperatures, sweeps):
    """It measures after every sweep or not at all, so here it does not measure."""
    import peapods as peer

    system = peer.Ising(shape, "ferro" if len(shape) == 2 else "bimodal", temperatures)
    system.sample(sweeps, pt_interval=10, warmup_ratio=0.99, sequential=True)


def dwave_samplers(shape, temperatures, sweeps):
    """It has no swaps, and only sweeps at each temperature in turn."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    sites = np.arange(np.prod(shape)).reshape(shape)
    pairs = np.concatenate(
        [np.c_[sites.ravel(), np.roll(sites, 1, a).ravel()] for a in range(len(shape))]
    )
    signs = np.random.default_rng(1).choice([-1.0] if len(shape) == 2 else [-1.0, 1.0], len(pairs))
    problem = dimod.BQM.from_ising({}, dict(zip(map(tuple, pairs.tolist()), signs, strict=True)))
    schedule = {"beta_schedule_type": "custom", "beta_schedule": np.sort(1 / temperatures)}
    SimulatedAnnealingSampler().sample(problem, num_sweeps_per_beta=sweeps, seed=1, **schedule)


def seconds(function, *arguments):
    began = time.process_time()
    outcome = function(*arguments)
    return time.process_time() - began, outcome


def spins():
    """Nanoseconds for an update, from the difference of a long and a short run."""
    for problem, (shape, temperatures) in SPIN_PROBLEMS.items():
        for peer in [mcising] * (problem == "ising") + [peapods, dwave_samplers]:
            _, short, long = (seconds(peer, shape, temperatures, n)[0] for n in (20, 500, 3000))
            name = peer.__name__.replace("_", "-")
            yield (
                problem,
                f"{name} {version(name)}",
                (long - short) * 1e9 / (2500 * 32 * np.prod(shape)),
            )


def eryn_mean(means, walkers, steps, seed):
    from eryn import ensemble, prior

    def log_density(points):
        exponents = -50 * ((points[:, :1] - means[:, 0]) ** 2 + (points[:, 1:] - means[:, 1]) ** 2)
        top = exponents.max(axis=1, keepdims=True)
        return top[:, 0] + np.log(np.exp(exponents - top).sum(axis=1))

    np.random.seed(seed)
    box = prior.ProbDistContainer({axis: prior.uniform_dist(-5, 15) for axis in (0, 1)})
    ladder = {"betas": 1 / np.geomspace(1, 60, 5), "adaptive": False}
    sampler = ensemble.EnsembleSampler(
        walkers, 2, log_density, box, vectorize=True, tempering_kwargs=ladder
    )
    sampler.run_mcmc(np.random.uniform(0, 10, (5, walkers, 1, 2)), steps)
    return sampler.get_chain()["model_0"][steps // 4 :, 0, :, 0].mean(axis=(0, 1))


def mixture():
    means = np.array(json.loads(sys.argv[2]))
    eryn_mean(means, 32, 5, 0)
    for walkers, steps in [(256, 500)]:  # better than with 32 or 1,024
        times, found = zip(
            *(seconds(eryn_mean, means, walkers, steps, s) for s in range(1, 21)), strict=True
        )
        cost = np.mean((np.array(found) - means.mean(axis=0)) ** 2) * np.mean(times)
        yield f"eryn {version('eryn')}, {walkers} walkers", cost


if __name__ == "__main__":
    print(json.dumps(list({"spins": spins, "mixture": mixture}[sys.argv[1]]())))

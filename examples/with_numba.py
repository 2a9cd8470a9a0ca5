import numba

import mcmcpar as mc


@numba.njit
def log_density(x):  # Rosenbrock's curved valley
    return -((1 - x[0]) ** 2) - 100 * (x[1] - x[0] ** 2) ** 2


model = mc.models.LogDensity(log_density, bounds=[[-5, 7], [-2, 50]], names=["a", "b"])
result = mc.run(model, mc.ReplicaExchange(), error=0.02, seed=1)
print(result.averages(1))  # exactly 1 and 1.5

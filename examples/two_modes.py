import numpy as np

import mcmcpar as mc


def log_likelihood(x):  # two narrow modes, at (3, 3) and (-3, -3)
    return np.logaddexp(-20 * (x - 3) @ (x - 3), -20 * (x + 3) @ (x + 3))


model = mc.models.Posterior(log_likelihood, prior=mc.priors.Normal(0, 5), dimension=2)
result = mc.run(model, mc.ReplicaExchange(), error=0.05, seed=1)
print(result.ln_evidence(), result.mean("x0"))  # exactly -6.58, and 0
print(result.draws(5))  # from the posterior

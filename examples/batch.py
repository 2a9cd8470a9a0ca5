import mcmcpar as mc


def total(xs):  # one row for each walker
    return xs.sum(axis=1)


model = mc.models.Statistic(total, inputs=mc.priors.Normal(0, 1), dimension=10, batch=True)
result = mc.run(model, mc.WangLandau(threshold=20), error=0.2, seed=1)
print(result.probability(above=20))  # exactly 1.27e-10

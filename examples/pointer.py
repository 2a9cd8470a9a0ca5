import ctypes

import mcmcpar as mc

library = ctypes.CDLL("./pointer.so")
model = mc.models.LogDensity(library.log_density, dimension=4, bounds=[-8, 8])
print(mc.run(model, mc.ReplicaExchange(), error=0.02, seed=1).ln_evidence())  # exactly 3.676

"""Prints what rank 0 sends and receives to store the walkers, with 32 large ones on each rank."""

import json

from mpi4py import MPI

import mcmcpar as mc
from mcmcpar.parallel import checkpoints
from mcmcpar.parallel.workers import Workers

checkpoints.PIECE_BYTES = 30_000
store = Workers.store


def counted(workers, in_file):
    before = dict(vars(workers.channel.traffic))
    store(workers, in_file)
    counts = {name: value - before[name] for name, value in vars(workers.channel.traffic).items()}
    print(json.dumps(counts | {"walker_bytes": workers.rows["states"].nbytes}))


Workers.store = counted
method = mc.Metropolis(temperatures=[1], walkers=32 * MPI.COMM_WORLD.size, learning_steps=1)
mc.run(mc.models.CoinFlips(n=1000), method, steps=1, output="run.h5", overwrite=True)

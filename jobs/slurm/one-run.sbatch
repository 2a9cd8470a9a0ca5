#!/bin/bash
# One run. Submit it from the checkout, with mcmcpar on the PATH. Its arguments go to `mcmcpar run`.
# With Open MPI, write --mpi=pmix, and on a Cray --mpi=cray_shasta. `mcmcpar check` says which.
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=2
#SBATCH --time=0:30:00

srun --mpi=pmi2 --kill-on-bad-exit=1 mcmcpar run jobs/ising-32.toml "$@"

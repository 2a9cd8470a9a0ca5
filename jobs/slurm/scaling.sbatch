#!/bin/bash
# Strong and weak scaling of each method, on 1, 2, 4 ... of the allocation's ranks.
# It writes scaling.json and scaling.png.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --time=2:00:00

export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
srun --mpi=pmi2 --kill-on-bad-exit=1 python -m mpi4py benchmarks/scaling.py "$@"

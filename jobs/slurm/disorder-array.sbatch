#!/bin/bash
# One run for each sample of disorder. For repeats of one model, set only the seed.
# Afterwards: mcmcpar combine glass-*.h5 -o glass.h5
#SBATCH --array=1-100
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=1
#SBATCH --time=0:30:00

task=$SLURM_ARRAY_TASK_ID
srun --mpi=pmi2 --kill-on-bad-exit=1 mcmcpar run jobs/spin-glass.toml -o "glass-$task.h5" \
    --set "model.disorder_seed=$task" --set "seed=$task" "$@"

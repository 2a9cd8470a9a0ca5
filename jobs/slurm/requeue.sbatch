#!/bin/bash
# A run that is longer than its allocation. It checkpoints before the time limit and exits 75, and
# this script then queues itself again, at most 20 times. `mcmcpar slurm` writes a fuller one.
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=16
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

srun --mpi=pmi2 --kill-on-bad-exit=1 mcmcpar run jobs/ising-32.toml \
    --set method.walkers=$((16 * SLURM_NTASKS)) --set stop.steps=1e15 "$@"
status=$?
if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < 20)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit $status

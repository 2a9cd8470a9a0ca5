#!/bin/bash
# A run that is longer than its allocation. It checkpoints before the time limit, and this script
# then queues itself again, at most 20 times. `mcmcpar slurm` writes a fuller one.
# The walkers are fixed, so that any number of ranks can continue the file.
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=16
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

file=ising-32.h5
before=$(mcmcpar show --status $file 2>/dev/null)
srun --mpi=pmi2 --kill-on-bad-exit=1 mcmcpar run jobs/ising-32.toml -o $file \
    --set method.walkers=256 --set stop.steps=1e15 "$@"
status=$?

# srun may report a rank that it killed in place of the run's 75, so ask the file too. One that has
# not changed is from an earlier start, and this one failed.
after=$(mcmcpar show --status $file 2>/dev/null)
[[ $after == stopped* && $after != "$before" ]] && status=75
if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < 20)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit $status

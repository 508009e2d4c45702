#!/bin/sh
# A scan in 100 shards. With cascade on your PATH, in a folder with model.cascade and points.csv, run
#     sbatch scan.sbatch
# A shard that runs out of time keeps its rows. To finish shards 7 and 42: sbatch --array=7,42 scan.sbatch

#SBATCH --job-name=cascade
#SBATCH --array=0-99
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=04:00:00
#SBATCH --requeue
# Warnings and errors are in the .err files, those of earlier attempts too.
#SBATCH --output=part%a.out
#SBATCH --error=part%a.err
#SBATCH --open-mode=append

set -eu
# The size of the whole array, also when only some of it runs again.
SHARDS=100
export RAYON_NUM_THREADS="$SLURM_CPUS_PER_TASK"

exec cascade scan --table N --model model.cascade --points points.csv \
    --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --output "part$SLURM_ARRAY_TASK_ID.csv" --resume

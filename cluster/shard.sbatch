#!/bin/bash
#SBATCH --job-name=study
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Runs one shard, with a thread for each CPU above: sbatch --array=0-7 shard.sbatch 8 DIR PROGRAM [FLAGS...]
set -euo pipefail

shards=$1 folder=$2
shift 2
# The number of shards is stated, since the size of the array changes when some tasks are run again.
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$folder"

#!/bin/bash
# Submits a study to Slurm: an array with a task for each shard, and a merge job that waits for it.
#
#     cluster/submit.sh SHARDS DIR PROGRAM [FLAGS...]
#
# DIR and PROGRAM must be on a file system that the nodes share. The results go to DIR/results.txt
# and the logs to DIR/logs. TASKS=2,5-7 runs only those shards. It prints the id of the array and
# that of the merge job. Set time and CPUs in the two .sbatch files.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: [TASKS=2,5-7] $0 SHARDS DIR PROGRAM [FLAGS...]" >&2
    exit 2
fi
shards=$1 folder=$2
shift 2
here=$(dirname "$0")
mkdir -p "$folder/logs"
logs=${folder//%/%%}/logs # Slurm reads % as a pattern.

array=$(sbatch --parsable --array="${TASKS:-0-$((shards - 1))}" --output="$logs/shard-%a.%A.log" \
    "$here/shard.sbatch" "$shards" "$folder" "$@")
array=${array%%;*}
# With afterok, a failed task would leave the merge waiting for ever. This way it runs, and says
# what to run again.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$logs/merge.%j.log" \
    "$here/merge.sbatch" "$folder" "$@")
echo "$array ${merge%%;*}"

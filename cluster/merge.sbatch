#!/bin/bash
#SBATCH --job-name=merge
#SBATCH --cpus-per-task=1
#SBATCH --time=00:30:00
#
# Joins the shards into DIR/results.txt: sbatch merge.sbatch DIR PROGRAM [FLAGS...]
set -uo pipefail

folder=$1
shift
draft=$folder/results.$SLURM_JOB_ID.draft
"$@" --merge "$folder" >"$draft"
status=$?
# A study with failed replications still has results. A refused merge has none, and replaces none.
if [[ -s $draft ]]; then
    mv "$draft" "$folder/results.txt" || exit
else
    rm -f "$draft"
fi
exit "$status"

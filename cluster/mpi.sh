#!/bin/bash
# Runs a study under an MPI launcher, with a shard for each rank, and then prints the merged results.
#
#     cluster/mpi.sh RANKS DIR PROGRAM [FLAGS...]
#
# DIR and PROGRAM must be on a file system that the nodes share. Each rank has one thread. Running
# the same command again resumes what was not finished.
set -uo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 RANKS DIR PROGRAM [FLAGS...]" >&2
    exit 2
fi
ranks=$1 folder=$2
shift 2

# The launcher ends every rank when one exits with an error. With --keep-going, a failed replication
# is no such error. Open MPI names the rank in the first variable, and MPICH in the second.
# shellcheck disable=SC2016
mpirun -n "$ranks" sh -c 'exec "$@" --shard "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}/$0"' \
    "$ranks" "$@" --threads 1 --keep-going --out "$folder"
# Whatever became of the ranks, the merge says what is missing or has failed.
exec "$@" --merge "$folder"

#!/usr/bin/env bash
# Runs `earflow batch` as a Slurm job array, with one shard for each task:
#
#   sbatch --array=0-63 earflow-array.sh cochleagram corpus -o 'features/{path}.npy'
#
# To resume, submit the same line again. To redo only some tasks, also say how many there were:
#
#   SHARDS=64 sbatch --array=7,21 earflow-array.sh ...
#
#SBATCH --job-name=earflow
#SBATCH --output=earflow-%A-%a.log
set -euo pipefail

if [[ -z ${SHARDS:-} ]] && ((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 != SLURM_ARRAY_TASK_COUNT)); then
  echo "This array has gaps, so set SHARDS to the number of tasks in the whole one." >&2
  exit 2
fi
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

# The remainder serves an array that starts at 0 and one that starts at 1 alike.
exec earflow batch "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$((SLURM_ARRAY_TASK_ID % shards))/$shards"

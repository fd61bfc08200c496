#!/usr/bin/env bash
# One share of a Monte Carlo study, as a task of a Slurm job array. From the repository's root:
#
#   dotnet build -c Release tests/Auctions.Benchmarks
#   sbatch --array=0-9 scripts/monte-carlo.sbatch MODEL REPLICATES FOLDER [other options of the study]
#
# FOLDER must be on a file system that all nodes share. After a time limit or a failure, submit the same
# command again: saved replicates are not recomputed. docs/long-runs.md says how to merge.
#SBATCH --job-name=auctions-monte-carlo
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --requeue
set -euo pipefail

if (($# < 3)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} || ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "Usage: sbatch --array=0-9 scripts/monte-carlo.sbatch MODEL REPLICATES FOLDER [options]" >&2
  exit 2
fi
if ((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 != SLURM_ARRAY_TASK_COUNT)); then
  echo "The array must have no gaps, such as --array=0-9, or some replicates would never run." >&2
  exit 2
fi

model=$1 replicates=$2 folder=$3
share=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))
first=$((replicates * share / SLURM_ARRAY_TASK_COUNT))
end=$((replicates * (share + 1) / SLURM_ARRAY_TASK_COUNT))

# Without this, a node that does not confine its jobs would show .NET all of its cores.
export DOTNET_PROCESSOR_COUNT=${SLURM_CPUS_PER_TASK:-1}
exec dotnet tests/Auctions.Benchmarks/bin/Release/net10.0/Auctions.Benchmarks.dll study monte-carlo \
  --model "$model" --replicates "$replicates" --checkpoint "$folder" --range "$first..$end" "${@:4}"

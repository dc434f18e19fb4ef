#!/bin/sh
# One array task for each theta and seed of this bundle: sbatch FOLDER/job.sbatch
# Options of sbatch override those below. Submitting again runs the tasks that have no solution.
#SBATCH --job-name=eboost
#SBATCH --array=0-@last_task@
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=@threads@
#SBATCH --time=@minutes@

# Load the solver's module or Python environment here.

set -u
task=${SLURM_ARRAY_TASK_ID:?submit this with sbatch, or use run.sh}
export EBOOST_THREADS="${EBOOST_THREADS:-${SLURM_CPUS_PER_TASK:-}}"

# Slurm runs a copy of this script, so ask where the original is.
original=$(scontrol show job "${SLURM_JOB_ID:-none}" 2>/dev/null | sed -n 's/^ *Command=//p' | head -n 1)
for script in "$0" "$original" "$PWD/job.sbatch"; do
    folder=${script%"${script##*/}"}
    [ -n "$script" ] && [ -f "${folder}solve.sh" ] && exec sh -- "${folder}run.sh" "$task"
done
echo "job.sbatch: cannot find the bundle; submit it from its own folder, on a shared file system" >&2
exit 2

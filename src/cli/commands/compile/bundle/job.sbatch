#!/bin/bash
# Runs this bundle's tasks, one for each theta and seed, as an array: sbatch FOLDER/job.sbatch
# Options of sbatch override those below. Submit it again to resume unfinished tasks.
#SBATCH --job-name=eboost
#SBATCH --array=0-@last_index@
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=@threads@
#SBATCH --mem=@mebibytes@M
#SBATCH --time=@minutes@
#SBATCH --requeue
#SBATCH --open-mode=append

# `module` is a shell function. Bash inherits it from the Bash that submits, but from no other shell.
for setup in "${MODULESHOME:-}/init/bash" /etc/profile.d/lmod.sh /etc/profile.d/modules.sh; do
    # shellcheck source=/dev/null
    command -v module >/dev/null || [ ! -r "$setup" ] || . "$setup"
done

# Load the solver's module or Python environment here.

set -u
task=${SLURM_ARRAY_TASK_ID:?submit this with sbatch, or use run.sh}
# Where the tasks outnumber the array, each of its jobs runs several in turn.
size='@array_size@' tasks='@tasks@'
set -- "$task"
while task=$((task + size)) && [ "$task" -lt "$tasks" ]; do
    set -- "$@" "$task"
done
export EBOOST_THREADS="${EBOOST_THREADS:-${SLURM_CPUS_PER_TASK:-}}"

# Slurm runs a copy of this script, so ask where the original is.
original=$(scontrol show job "${SLURM_JOB_ID:-none}" 2>/dev/null | sed -n 's/^ *Command=//p' | head -n 1)
for script in "$0" "$original" "$PWD/job.sbatch"; do
    folder=${script%"${script##*/}"}
    [ -n "$script" ] && [ -f "${folder}solve.sh" ] && exec sh -- "${folder}run.sh" "$@"
done
echo "job.sbatch: cannot find the bundle; submit it from its own folder, on a shared file system" >&2
exit 2

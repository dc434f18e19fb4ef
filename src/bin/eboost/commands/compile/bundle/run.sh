#!/bin/sh
# Solves this bundle's models. It needs the solver, and no eboost.
#
#     ./run.sh           every task in turn
#     ./run.sh TASK...   these tasks, counted from 0
#
# A task is one theta with one seed. It is skipped if its file in solutions/ exists.
# EBOOST_SECONDS and EBOOST_THREADS override the limits below; solve.sh says how the solver is found.
# Afterwards, anywhere: eboost decode FOLDER
set -u
solver='@solver@'
thetas='@thetas@'
first_seed='@first_seed@'
seeds='@seeds@'
tasks='@tasks@'
model='@model@'
start='@start@'
seconds=${EBOOST_SECONDS:-@seconds@}
threads=${EBOOST_THREADS:-@threads@}

refuse() {
    printf 'run.sh: %s\n' "$1" >&2
    exit 2
}

case $seconds in *[!0-9.]* | *.*.* | .) refuse "EBOOST_SECONDS is not a number of seconds" ;; esac
case $threads in *[!0-9]* | 0*) refuse "EBOOST_THREADS is not a number of threads" ;; esac
# shellcheck disable=SC2046 # one word a task
[ $# = 0 ] && set -- $(seq 0 $((tasks - 1)))
for task; do
    case $task in '' | *[!0-9]* | 0?* | ??????????*) task=$tasks ;; esac
    [ "$task" -lt "$tasks" ] || refuse "the tasks are 0 to $((tasks - 1))"
done
folder=$(dirname -- "$0")
mkdir -p -- "$folder/solutions" || exit

# The solver gets the signal too, and writes its best so far. Wait for that, then stop.
stopped=''
trap 'stopped=1' INT TERM
failed=0
for task; do
    stem=theta-$(echo "$thetas" | cut -d ' ' -f $((task / seeds + 1)))
    seed=$((first_seed + task % seeds))
    name=solutions/$stem-seed-$seed
    if [ -e "$folder/$name.sol" ]; then
        echo "task $task: $name.sol exists"
    elif sh -- "$folder/solve.sh" "$solver" "$stem.$model" "${start:+$stem.$start}" "$name" \
        "$seconds" "$threads" "$seed"; then
        echo "task $task: wrote $name.sol"
    else
        echo "task $task: $solver gave no solution (exit code $?)" >&2
        [ -f "$folder/$name.log" ] && tail -n 3 -- "$folder/$name.log" >&2
        failed=1
    fi
    [ -z "$stopped" ] || break
done
exit "$failed"

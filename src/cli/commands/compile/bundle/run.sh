#!/bin/sh
# Solves this bundle's models. It needs the solver, but not eboost.
#
#     ./run.sh           every task in turn
#     ./run.sh TASK...   these tasks, counted from 0
#
# A task is one theta with one seed. It is skipped if its solution is proved optimal, or if it has
# used up this time limit. Otherwise it resumes from its best solution.
# EBOOST_SECONDS and EBOOST_THREADS override the limits below; solve.sh says how the solver is found.
# To get the result, run this on any machine: eboost decode FOLDER
set -u
solver='@solver@'
thetas='@thetas@'
first_seed='@first_seed@'
seeds='@seeds@'
tasks='@tasks@'
model='@model@'
start='@start@'
rounded='@rounded@'
seconds=${EBOOST_SECONDS:-@seconds@}
threads=${EBOOST_THREADS:-@threads@}
export EBOOST_SYNC=1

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
# So that no program takes a path for an option, nor awk for an assignment.
case $folder in /*) ;; *) folder=./$folder ;; esac
mkdir -p "$folder/solutions" "$folder/state" || exit

# Prints proved, unproved, invalid or empty. A signal to every process must not cut this short.
outcome() (
    trap '' HUP INT TERM USR1 USR2 XCPU
    [ ! -f "$path.sol" ] && echo empty && exit
    LC_ALL=C awk -f "$folder/solution.awk" -f "$folder/check.awk" "$path.sol" "$folder/$stem.$model"
)

holds() {
    awk "BEGIN { exit !($1) }"
}

# Gives the last run's files the name NAME-$1.
set_aside() {
    mv "$path.sol" "$path-$1.sol" || return
    [ ! -f "$path.log" ] || mv "$path.log" "$path-$1.log"
}

# Keeps the files of the last run, whose outcome was $1, and names in `from` the next run's start.
prepare() {
    runs=0
    for file in "$path"-run-*.sol; do
        [ -f "$file" ] || continue
        number=${file##*-run-} number=${number%.sol}
        [ "$number" -gt "$runs" ] 2>/dev/null && runs=$number
    done
    case $1 in
    empty) rm -f "$path.sol" ;;
    # It is no start, but its bound holds.
    invalid) set_aside invalid ;;
    *) runs=$((runs + 1)) && set_aside "run-$runs" ;;
    esac || return
    from=${start:+$stem.$start}
    [ "$runs" = 0 ] && return
    echo "task $task: resuming from $name-run-$runs.sol"
    from=state/$label.${start:-hint}
    LC_ALL=C awk -f "$folder/solution.awk" -f "$folder/resume.awk" "$path-run-$runs.sol" \
        ${start:+"$folder/$stem.$start"} >"$folder/$from"
}

# Runs solve.sh in the background, as a shell acts on no signal while it waits in the foreground.
# That makes it ignore SIGINT, which a newer env can undo.
solve() {
    set -- sh -- "$folder/solve.sh" "$@"
    env --default-signal=INT true 2>/dev/null && set -- env --default-signal=INT "$@"
    "$@" &
    child=$!
    [ -z "$stopped" ] || stop
    while :; do
        wait "$child"
        code=$?
        kill -0 "$child" 2>/dev/null || break
    done
    child=''
}

# Slurm may signal this script alone. solve.sh then has the solver write its best so far.
stop() {
    stopped=1
    [ -z "$child" ] || kill -s TERM "$child" 2>/dev/null
}

# The task's file in state/ holds the time limit that it has used up, and is its lock.
attempt() {
    flock -n -E 75 9 2>/dev/null
    [ $? = 75 ] && echo "task $task: is running elsewhere" && return
    had=$(tr -cd 0-9. <"$state")
    last=$(outcome) || return
    case $last in
    proved)
        if [ "$rounded" = true ]; then
            echo "task $task: $name.sol exists, but may exceed a limit, as delays or amounts were rounded; decode it to check"
        else
            echo "task $task: $name.sol exists, and is proved optimal for its model"
        fi
        return
        ;;
    unproved)
        if [ -n "$had" ] && holds "$had >= $seconds"; then
            echo "task $task: $name.sol exists, unproved after $had s; raise EBOOST_SECONDS to continue"
            return
        fi
        ;;
    esac
    : >"$state" && prepare "$last" && [ -z "$stopped" ] || return

    began=$(date +%s)
    solve "$solver" "$stem.$model" "$from" "$name" "$seconds" "$threads" "$seed"
    spent=$(($(date +%s) - began))
    rm -f "$folder/state/$label.${start:-hint}"
    case $(outcome) in
    proved) ;;
    unproved)
        [ "$code" = 0 ] || [ -n "$stopped" ] || echo "task $task: $solver failed (exit code $code)" >&2
        # The solver alone may have been signalled, or be out of memory. Solvers stop a little early.
        if [ "$code" != 0 ] || [ -n "$stopped" ] || holds "$spent + 2 < 0.9 * $seconds"; then
            echo "task $task: stopped early; $name.sol has its best solution, and the next run resumes from it" >&2
            return 1
        fi
        echo "$seconds" >"$state"
        ;;
    invalid)
        echo "task $task: $name.sol breaks a constraint of the model, so the task is not done; try another seed or solver" >&2
        return 1
        ;;
    *)
        echo "task $task: $solver gave no solution (exit code $code)" >&2
        [ -f "$path.log" ] && tail -n 3 "$path.log" >&2
        return 1
        ;;
    esac
    echo "task $task: wrote $name.sol"
}

stopped='' child=''
# Schedulers also warn with the last three. A shell sets no trap for a signal that was ignored at
# its start, as SIGHUP is under nohup.
trap stop HUP INT TERM USR1 USR2 XCPU
failed=0
for task; do
    stem=theta-$(echo "$thetas" | cut -d ' ' -f $((task / seeds + 1)))
    seed=$((first_seed + task % seeds))
    label=$stem-seed-$seed
    name=solutions/$label
    path=$folder/$name state=$folder/state/$label
    # shellcheck disable=SC2094 # the descriptor is only locked
    attempt 9>>"$state" || failed=1
    [ -z "$stopped" ] || break
done
exit "$failed"

#!/bin/sh
# Keeps a solver's work safe from SIGKILL. solve.sh calls this in the solver's folder.
#
#     watch.sh SOLUTION             moves the solver's newest whole point to SOLUTION
#     watch.sh SOLUTION PID ROOM    does so every second, until SIGALRM or the end of the solver PID
#
# The second form also has solve.sh stop the solver when the system is about to kill it: at the
# soft limit on CPU time, or when little is left of the ROOM MiB that were free at its start.
set -u
solution=$1

# Gurobi and CPLEX write each point to a numbered file, and may be in the middle of the last.
take_numbered_points() {
    for file in $(printf '%s\n' point[-_]*.sol | sort -k 1.7n); do
        tail -n 2 "$file" 2>/dev/null | grep -Eq '^one_[0-9a-f]+ 1|</CPLEXSolution>' || return
        mv -f "$file" newest
    done
}

# HiGHS appends each point to one file. The fixed column ends a point.
size=0
take_appended_point() {
    [ -s points ] && [ "$(wc -c <points)" != "$size" ] || return
    size=$(wc -c <points)
    awk '
        /^Objective/ { lines = 0 }
        { line[++lines] = $0 }
        /^one_/ && NF == 3 { for (kept = 0; kept < lines;) { kept++; last[kept] = line[kept] } }
        END { for (i = 1; i <= kept; i++) print last[i]; exit !kept }
    ' points >taken && mv -f taken newest
}

# For the other solvers, solve.py writes `newest` itself.
save() {
    take_numbered_points
    take_appended_point
    [ -f newest ] || return
    [ -z "${EBOOST_SYNC:-}" ] || sync newest 2>/dev/null
    mv -f newest "$solution"
}

is_out_of_memory() {
    [ -n "$room" ] || return
    left=$(awk -v root=/sys/fs/cgroup -f ../memory.awk /proc/self/cgroup)
    [ -n "$left" ] && [ "$left" -le $((room / 20)) ]
}

# SIGXCPU goes to the solver alone, and a solver's program does not answer it with a solution.
is_out_of_cpu_time() {
    case $cpu_seconds in '' | unlimited) return 1 ;; esac
    ticks=$(awk '{ sub(/.*[)] /, ""); printf "%d", $12 + $13 }' "/proc/$pid/stat") &&
        [ "$ticks" -ge $((cpu_seconds * $(getconf CLK_TCK))) ]
}

has_asked=''
ask_to_stop() {
    [ -z "$has_asked" ] || return
    has_asked=1
    echo "stopping the solver at its limit on $1" >&2
    kill -s TERM "$PPID"
}

# A solver can take long to stop, and its points are saved until it has.
trap '' HUP INT TERM USR1 USR2 XCPU
if [ $# = 1 ]; then
    save
    exit 0
fi
pid=$2 room=$3 sleeper=''
trap '[ -z "$sleeper" ] || kill -s KILL "$sleeper" 2>/dev/null; exit' ALRM
cpu_seconds=$(awk '/^Max cpu time/ { print $4 }' /proc/self/limits 2>/dev/null)
while kill -0 "$pid" 2>/dev/null; do
    sleep 1 2>/dev/null &
    sleeper=$!
    wait "$sleeper"
    sleeper=''
    save
    is_out_of_memory && ask_to_stop memory
    is_out_of_cpu_time 2>/dev/null && ask_to_stop 'CPU time'
done

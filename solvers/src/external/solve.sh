#!/bin/sh
# Runs one solver on one model with a zero gap, through its program or else its Python package.
#
#     solve.sh SOLVER MODEL START NAME SECONDS THREADS SEED
#
# The files are named from this script's folder, with no spaces. START and SECONDS may be empty.
# CP-SAT's start is in its model, unless START gives the value of each column, one a line.
# The log is NAME.log. NAME.sol is always whole: it holds the last point that the solver has saved,
# and after exit code 0 its answer. Given SOLVER alone, the script says what it would run. Exit
# code 69 means that the solver was not found.
#
# EBOOST_GUROBI, EBOOST_CPLEX, EBOOST_SCIP, EBOOST_HIGHS and EBOOST_CBC name a solver's program;
# the value `python` asks for its package instead. EBOOST_PYTHON names the interpreter.
# If EBOOST_SYNC is set, NAME.sol is synced to disk before it gets that name.
set -u
solver=$1

missing() {
    printf '%s\n' "$1" >&2
    exit 69
}

# The absolute path of a program, which stays right in another folder.
locate() {
    path=$(command -v -- "$1") && [ -f "$path" ] && [ -x "$path" ] || return 1
    case $path in /*) ;; *) path=$PWD/$path ;; esac
    printf '%s\n' "$path"
}

# A file's name as seen from a subfolder.
outside() {
    case $1 in '' | /*) printf %s "$1" ;; *) printf %s "../$1" ;; esac
}

case $solver in
gurobi) usual=gurobi_cl chosen=${EBOOST_GUROBI:-} ;;
cplex) usual=cplex chosen=${EBOOST_CPLEX:-} ;;
cpsat) usual='' chosen=python ;;
scip) usual=scip chosen=${EBOOST_SCIP:-} ;;
highs) usual=highs chosen=${EBOOST_HIGHS:-} ;;
cbc) usual=cbc chosen=${EBOOST_CBC:-} ;;
*) missing "there is no solver named $solver" ;;
esac

if [ "$chosen" != python ] && program=$(locate "${chosen:-$usual}"); then
    route=$solver
elif [ "$solver" = cbc ] || [ "${chosen:-python}" != python ]; then
    missing "there is no program ${chosen:-$usual}"
elif program=$(locate "${EBOOST_PYTHON:-python3}"); then
    route=python
else
    missing "there is no program ${usual:+$usual and no }${EBOOST_PYTHON:-python3}"
fi

CDPATH='' cd -- "$(dirname -- "$0")" || exit
if [ $# = 1 ]; then
    [ "$route" = python ] && exec "$program" solve.py "$solver"
    printf 'the program %s\n' "$program"
    exit
fi
model=$2 start=$3 name=$4 seconds=$5 threads=$6 seed=$7

# CBC reads hundreds of threads as a mode, and Gurobi refuses more than 1024.
most=1024
[ "$solver" = cbc ] && most=99
[ "$threads" -le "$most" ] 2>/dev/null || threads=$most
# To CBC, seed 0 is the time of day, and 0 threads are the main one alone.
[ "$solver" = cbc ] && seed=$((seed + 1)) threads=$((threads > 1 ? threads : 0))

# Some parameters make a solver's bound wrong, so it must see none but ours. It runs in an empty
# folder, which also keeps unfinished files from being taken for solutions.
case $solver in
gurobi) unread=gurobi.env ;;
cplex) unread=cplex.par ;;
scip) unread=scip.set ;;
*) unread='' ;;
esac
[ -e "$unread" ] && echo "$unread is ignored: $solver runs only with eboost's parameters" >&2
unset CPLEXPARFILE ILOG_CPLEX_PARAMETER_FILE ILOG_CPLEX_PARAMETER_STRING
work=.${name##*/}.work
rm -rf "$work" && mkdir "$work" || exit
[ -f gurobi.lic ] && ln -s ../gurobi.lic "$work"
cd "$work" || exit
model=$(outside "$model") start=$(outside "$start") name=$(outside "$name")

part=out.sol
# Gurobi takes the format from the extension, and only its JSON has a status and a bound.
[ "$solver" = gurobi ] && part=out.json

# Solvers count only some of their memory, and only now and then, so they get less than there is.
room=$(awk -v root=/sys/fs/cgroup -f ../memory.awk /proc/self/cgroup 2>/dev/null)
LC_ALL=C awk -v solver="$solver" -v seconds="$seconds" -v threads="$threads" -v seed="$seed" \
    -v room="$room" '
    BEGIN {
        known["always"] = known["script"] = "yes"
        known["seconds"] = seconds; known["threads"] = threads; known["seed"] = seed
        if (room) known["mebibytes"] = int(0.8 * room) + 1
        if (room) known["gigabytes"] = known["mebibytes"] * 2 ^ 20 / 1e9
    }
    $1 == solver && known[$2] != "" { print $2, $3, ($4 == "@" ? known[$2] : $4) }
' ../parameters.txt >parameters || exit

# Becomes a solver's program. Most write their best only on SIGINT, so they must outlive the signals
# that a scheduler sends to every process. A shell makes a background job ignore SIGINT, which a
# newer env can undo.
become() {
    [ "$route" = python ] || trap '' HUP USR1 USR2 XCPU
    [ "$stop" = TERM ] || trap '' TERM
    env --default-signal=INT true 2>/dev/null && exec env --default-signal=INT sh -c 'exec "$@"' sh "$@"
    exec "$@"
}

run() {
    # The parameters, in the program's own syntax.
    set --
    while read -r condition key value; do
        case $route:$condition in
        # Gurobi has this limit from version 10. In its file, an unknown name is only a warning.
        gurobi:gigabytes) echo "$key $value" >gurobi.env ;;
        gurobi:*) set -- "$@" "$key=$value" ;;
        cplex:*) set -- "$@" "set $(echo "$key" | tr . ' ') $value" ;;
        scip:*) set -- "$@" -c "set $(echo "$key" | tr / ' ') $value" ;;
        highs:*) echo "$key = $value" >>options ;;
        cbc:*) set -- "$@" "-$key" "$value" ;;
        esac
    done <parameters

    case $route in
    python) become "$program" -u ../solve.py "$solver" "$model" "$start" "$part" parameters ;;
    gurobi)
        become "$program" "$@" LogFile= ${start:+"InputFile=$start"} \
            ResultFile=out.sol "ResultFile=$part" "$model"
        ;;
    cplex)
        become "$program" -c "set logfile *" "read $model" ${start:+"read $start"} "$@" \
            optimize "write $part sol"
        ;;
    scip)
        become "$program" "$@" -c "read $model ${start:+read $start}" \
            -c "optimize write solution $part quit"
        ;;
    highs)
        become "$program" "$model" --options_file options \
            ${start:+--read_solution_file "$start"} --solution_file "$part"
        ;;
    cbc) become "$program" "$model" ${start:+-mipstart "$start"} "$@" -solve -solution "$part" ;;
    esac
}

# Before 9.5, Gurobi leaves the values out of its JSON. This takes them from its plain file.
with_values() {
    awk '
        FILENAME == "out.json" { json = json $0; next }
        !begun++ { match(json, /"SolutionInfo"[^}]*[}]/); print "{" substr(json, RSTART, RLENGTH) ", \"Vars\": [" }
        !/^#/ && NF == 2 { printf "%s{\"VarName\": \"%s\", \"X\": \"%s\"}\n", (listed++ ? "," : ""), $1, $2 }
        END { print "]}" }
    ' out.json out.sol
}

# Most programs give their dual bound only in the log. Few digits are allowed for by rounding down.
bound() {
    LC_ALL=C awk -v route="$route" -v limit="${seconds:-1e30}" -v stopped="$stopped" '
        function lowered(x, by) { return sprintf("%.17g", x - by - 1e-10 * (x < 0 ? -x : x)) }
        /^eboost: bound / { bound = $3 }
        route == "scip" && /^Dual Bound +:/ { bound = $4 }
        route == "highs" && /^ +Status +Optimal/ { optimal = 1 }
        route == "highs" && /^ +Dual bound +-?[0-9]/ { bound = optimal ? $3 : lowered($3, 0) }
        route == "cplex" && /^Current MIP best bound =/ { bound = lowered($6, 0) }
        route == "cbc" && /^Result - Optimal solution found$/ { optimal = 1 }
        route == "cbc" && /^Objective value:/ && optimal { proved = $3 }
        route == "cbc" && /^Lower bound:/ { bound = lowered($3, 1e-3) }
        # CBC can take an LP that was cut short for an infeasible one, and its start for optimal.
        route == "cbc" && /^Total time/ && optimal && !stopped && $NF < limit + 0 { bound = proved }
        END { if (bound ~ /^[-+]?[0-9]/ && bound + 0 < 1e19 && bound + 0 > -1e19) print bound }
    ' "$name.log"
}

# Exit codes say little: HiGHS gives 1 at its time limit, and CBC gives 0 after a failed read.
# A file without a point is an answer too, unless the solver has saved a point before.
has_answered() {
    if grep -Eq 'one_|^solution: ' "$part" 2>/dev/null; then
        [ "$code" -le 1 ] || [ -n "$stopped" ]
    else
        [ -s "$part" ] && [ "$code" -le 1 ] && [ ! -f "$name.sol" ]
    fi
}

# SIGINT comes from a terminal, which sends it to the solver too. The others may come to this script
# alone, and are passed on once, as a second signal could end the solver before it has written.
# A shell sets no trap for a signal that was ignored at its start, as SIGHUP is under nohup.
case $route in python | highs) stop=TERM ;; *) stop=INT ;; esac
stopped='' pid=''
trap 'stopped=1' INT
trap '[ -n "$stopped" ] || kill -s "$stop" "$pid" 2>/dev/null; stopped=1' HUP TERM USR1 USR2 XCPU
run >"$name.log" 2>&1 </dev/null &
pid=$!
[ -z "$stopped" ] || kill -s KILL "$pid"
# Descriptor 9 is the lock of a bundle's task, which must end with the solver.
sh ../watch.sh "$name.sol" "$pid" "$room" >/dev/null 9>&- &
watcher=$!
# A signal ends a wait early. Stay to collect the solver's best.
while :; do
    wait "$pid"
    code=$?
    kill -0 "$pid" 2>/dev/null || break
done
trap '' HUP INT TERM USR1 USR2 XCPU
trap 'cd .. && rm -rf "$work"' EXIT
{ kill -s ALRM "$watcher" && wait "$watcher"; } 2>/dev/null
sh ../watch.sh "$name.sol"

if [ -s out.json ] && [ -s out.sol ] && ! grep -q VarName out.json; then
    part=whole.json
    with_values >"$part"
fi
if ! has_answered; then
    # HiGHS's program dies of any signal, so its last point is its answer.
    [ -n "$stopped" ] && [ -f "$name.sol" ] && exit 0
    [ "$code" = 0 ] && echo "$solver wrote no solution" >&2 && exit 1
    exit "$code"
fi
bound=$(bound)
case ${bound:+$solver} in
'') ;;
cplex) echo "<!-- eboost bound = $bound -->" >>"$part" ;;
*) echo "# eboost bound = $bound" >>"$part" ;;
esac
[ -z "${EBOOST_SYNC:-}" ] || sync "$part" 2>/dev/null
mv -f "$part" "$name.sol"

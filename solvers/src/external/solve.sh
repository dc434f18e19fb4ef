#!/bin/sh
# Runs one solver on one model with a zero gap, through its program or else its Python package.
#
#     solve.sh SOLVER MODEL START NAME SECONDS THREADS SEED
#
# The files are named from this script's folder, with no spaces. START and SECONDS may be empty.
# CP-SAT's start is in its model, unless START gives the value of each column, one a line.
# The log is NAME.log, and NAME.sol appears once it is whole. Given SOLVER alone, the script says
# what it would run. Exit code 69 means that the solver was not found.
#
# EBOOST_GUROBI, EBOOST_CPLEX, EBOOST_SCIP, EBOOST_HIGHS and EBOOST_CBC name a solver's program;
# the value `python` asks for its package instead. EBOOST_PYTHON names the interpreter.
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

# Becomes a solver's program. It writes its best only on SIGINT, so it must outlive Slurm's SIGTERM.
# A shell makes a background job ignore SIGINT, which a newer env can undo.
become() {
    [ "$stop" = TERM ] || trap '' TERM
    env --default-signal=INT true 2>/dev/null && exec env --default-signal=INT sh -c 'exec "$@"' sh "$@"
    exec "$@"
}

run() {
    case $route in
    python)
        become "$program" -u ../solve.py "$solver" "$model" "$start" "$part" \
            "$seconds" "$threads" "$seed"
        ;;
    gurobi)
        become "$program" MIPGap=0 MIPGapAbs=0 ${seconds:+"TimeLimit=$seconds"} \
            "Threads=$threads" "Seed=$seed" LogFile= ${start:+"InputFile=$start"} \
            ResultFile=out.sol "ResultFile=$part" "$model"
        ;;
    cplex)
        become "$program" -c "set logfile *" "read $model" ${start:+"read $start"} \
            "set mip tolerances mipgap 0" "set mip tolerances absmipgap 0" \
            ${seconds:+"set timelimit $seconds"} "set threads $threads" "set randomseed $seed" \
            optimize "write $part sol"
        ;;
    scip)
        become "$program" \
            -c "read $model ${start:+read $start} ${seconds:+set limits time $seconds}" \
            -c "set randomization randomseedshift $seed" -c "optimize write solution $part quit"
        ;;
    highs)
        # It dies of any signal, so it saves each better point as it goes.
        printf '%s\n' "mip_rel_gap = 0" "mip_abs_gap = 0" "threads = $threads" \
            "random_seed = $seed" ${seconds:+"time_limit = $seconds"} "log_file = /dev/null" \
            "mip_improving_solution_file = points" "mip_improving_solution_report_sparse = true" \
            >options
        become "$program" "$model" --options_file options \
            ${start:+--read_solution_file "$start"} --solution_file "$part"
        ;;
    cbc)
        # On a model with carries, the k columns, its cuts have been seen to cut off the optimum.
        cuts=off
        grep -q '^ k[0-9]' "$model" || cuts=''
        # To CBC, seed 0 is the time of day, and 0 threads are the main one alone.
        become "$program" "$model" ${start:+-mipstart "$start"} -timeMode elapsed \
            ${seconds:+-seconds "$seconds"} -ratioGap 0 -allowableGap 0 -increment 1e-9 \
            -threads $((threads > 1 ? threads : 0)) -randomCbcSeed $((seed + 1)) \
            ${cuts:+-cuts "$cuts"} -solve -solution "$part"
        ;;
    esac
}

# The last whole point that HiGHS saved, as a solution file. The fixed column ends a point.
last_point() {
    awk '
        /^Objective/ { lines = 0 }
        { line[++lines] = $0 }
        /^one_/ && NF == 3 { for (kept = 0; kept < lines;) { kept++; last[kept] = line[kept] } }
        END {
            if (kept) print "Model status\nInterrupted by user\n\n# Primal solution values\nFeasible"
            for (i = 1; i <= kept; i++) print last[i]
        }
    ' points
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
        END { if (bound ~ /^[-+]?[0-9]/ && bound < 1e19 && bound > -1e19) print bound }
    ' "$name.log"
}

# SIGINT comes from a terminal, which sends it to the solver too. SIGTERM may come to this script
# alone, and is passed on once, as a second signal could end the solver before it has written.
case $route in python | highs) stop=TERM ;; *) stop=INT ;; esac
stopped='' pid=''
trap 'stopped=1' INT
trap '[ -n "$stopped" ] || kill -s "$stop" "$pid" 2>/dev/null; stopped=1' TERM
run >"$name.log" 2>&1 </dev/null &
pid=$!
[ -z "$stopped" ] || kill -s KILL "$pid"
# A signal ends a wait early. Stay to collect the solver's best.
while :; do
    wait "$pid"
    code=$?
    kill -0 "$pid" 2>/dev/null || break
done
trap '' INT TERM
trap 'cd .. && rm -rf "$work"' EXIT

if [ -n "$stopped" ] && [ "$code" -gt 1 ] && [ -s points ]; then
    last_point >"$part"
elif [ -s out.json ] && [ -s out.sol ] && ! grep -q VarName out.json; then
    part=whole.json
    with_values >"$part"
fi
# Exit codes say little: HiGHS gives 1 at its time limit, and CBC gives 0 after a failed read.
if [ ! -s "$part" ] || { [ "$code" -gt 1 ] && [ -z "$stopped" ]; }; then
    [ "$code" = 0 ] && echo "$solver wrote no solution" >&2 && exit 1
    exit "$code"
fi
bound=$(bound)
case ${bound:+$solver} in
'') ;;
cplex) echo "<!-- eboost bound = $bound -->" >>"$part" ;;
*) echo "# eboost bound = $bound" >>"$part" ;;
esac
mv -f "$part" "$name.sol"

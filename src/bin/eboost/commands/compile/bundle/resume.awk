# Reads a solution file as solve.sh has any of the solvers write it. run.sh calls this.
#
#     awk -f resume.awk SOLUTION          prints proved, unproved or nothing, if it has no point
#     awk -f resume.awk SOLUTION START    prints START with the solution's values
#     awk -v hint=1 -f resume.awk SOLUTION    prints CP-SAT's values, one a line

function is_column(name) { return name ~ /^([abd-z][0-9]+|one_[0-9a-f]+)$/ }

function note(name, number) {
    if (!is_column(name)) return
    value[name] = number
    # The fixed column is in every point.
    if (name ~ /^one_/) whole = 1
}

# Gurobi's JSON may be one long line, so it is split at its objects.
function read_json(    objects, count, i, words) {
    if (/"Status": *"?2[",]/) optimal = 1
    count = split($0, objects, "{")
    for (i = 1; i <= count; i++) {
        gsub(/[]":,}]/, " ", objects[i])
        if (split(objects[i], words, " ") >= 4 && words[1] == "VarName") note(words[2], words[4])
    }
}

function attribute(name) {
    match($0, name "=\"[^\"]*")
    return substr($0, RSTART + length(name) + 2, RLENGTH - length(name) - 2)
}

# Solvers leave zeros out of a solution, and lose a start that leaves anything out.
function found(name) { return (name in value) ? value[name] : 0 }

FILENAME != ARGV[1] {
    if (/<variable /) sub(/value="[^"]*/, "value=\"" found(attribute("name")))
    else if (NF > 1 && is_column($(NF - 1))) $NF = found($(NF - 1))
    print
    next
}

/"(Status|VarName)"/ { read_json(); next }
/<variable / { note(attribute("name"), attribute("value")); next }
/^solution: / { whole = 1; if (hint) print $2; next }
/solutionStatusValue="10[12]"|^(status: OPTIMAL|solution status: optimal.*|Optimal)$/ { optimal = 1 }
# CBC can call its start optimal. solve.sh adds a bound only if the claim can be trusted.
/^Optimal - / { claimed = 1 }
/^# eboost bound/ && claimed { optimal = 1 }
# After these, CBC lists the values of a relaxation.
/^(Infeasible|Integer infeasible|Unbounded)|no integer solution/ { relaxed = 1 }
{ sub(/^[ *]*[0-9]+ +/, ""); note($1, $2) }

END { if (ARGC == 2 && !hint && whole && !relaxed) print (optimal ? "proved" : "unproved") }

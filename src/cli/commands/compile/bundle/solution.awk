# Reads a solution file as solve.sh has any of the solvers write it, for check.awk and resume.awk.
# The solution is their first file.

function is_column(name) { return name ~ /^([abd-z][0-9]+|one_[0-9a-f]+)$/ }

# Solvers leave zeros out of a solution.
function found(name) { return (name in value) ? value[name] : 0 }

function note(name, number) {
    if (!is_column(name)) return
    value[name] = number
    # The fixed column is in every point.
    if (name ~ /^one_/) has_point = 1
}

# Gurobi's JSON may be one long line, so it is split at its objects.
function read_json(    objects, count, i, words) {
    if (/"Status": *"?2[",]/) is_optimal = 1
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

FILENAME == ARGV[1] {
    if (/solutionStatusValue="10[12]"|^(status: OPTIMAL|solution status: optimal.*|Optimal)$/) is_optimal = 1
    # CBC can call its start optimal. solve.sh adds a bound only if the claim can be trusted.
    if (/^Optimal - /) is_claimed = 1
    if (/^# eboost bound/ && is_claimed) is_optimal = 1
    # After these, CBC lists the values of a relaxation.
    if (/^(Infeasible|Integer infeasible|Unbounded)|no integer solution/) is_relaxed = 1

    if (/"(Status|VarName)"/) read_json()
    else if (/<variable /) note(attribute("name"), attribute("value"))
    # CP-SAT gives no names.
    else if (/^solution: /) { has_point = 1; listed[listed_count++] = $2 }
    else { sub(/^[ *]*[0-9]+ +/, ""); note($1, $2) }
    next
}

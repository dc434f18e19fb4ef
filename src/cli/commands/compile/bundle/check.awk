# Checks a solution against its model, and prints proved, unproved, invalid or empty. run.sh calls this.
#
#     awk -f solution.awk -f check.awk SOLUTION MODEL
#
# A solver allows each row a small error, which can hide a cycle or an exceeded limit. So this
# rounds every column, and allows no error. All the numbers in a model's rows are integers.

# Rounding all columns alike keeps their whole differences. Solvers often end on halves, where
# noise would decide the direction, so the threshold is elsewhere.
function rounded(name,    number) {
    number = found(name) + 0
    return number < 0 ? 0 : int(number + 0.382)
}

function require(holds) { if (!holds) is_invalid = 1 }

# MPS.

/^[A-Z]+$/ { section = $1; next }
section == "ROWS" { sense[$2] = $1 }
section == "COLUMNS" && $2 != "'MARKER'" && (number = rounded($1)) {
    for (i = 2; i < NF; i += 2) excess[$i] += number * $(i + 1)
}
section == "RHS" { excess[$2] -= $3 }
section == "BOUNDS" {
    number = rounded($3)
    if ($1 != "UP") require(number >= $4 + 0)
    if ($1 != "LO") require(number <= ($1 == "BV" ? 1 : $4 + 0))
    # decode allows a choice the same distance from 0 or 1.
    if ($3 ~ /^s/) require((found($3) - number) ^ 2 <= 0.001 ^ 2)
}

# CP-SAT's format, whose solutions have only integers.

function list(key, items) {
    if (!match($0, key ": [[][^]]*")) return 0
    return split(substr($0, RSTART + length(key) + 3, RLENGTH - length(key) - 3), items, ", ")
}

function is_true(literal) { return literal + 0 < 0 ? !(listed[-literal - 1] + 0) : listed[literal] + 0 }

function require_in_domain(number,    ends) {
    list("domain", ends)
    require(ends[1] + 0 <= number && number <= ends[2] + 0)
}

$1 == "variables" { require_in_domain(listed[variable_count++] + 0) }
$1 == "constraints" && ($3 != "enforcement_literal:" || is_true($4)) {
    sum = 0
    if (/ linear /) {
        list("coeffs", coefficients)
        for (i = list("vars", columns); i > 0; i--) sum += coefficients[i] * listed[columns[i]]
        require_in_domain(sum)
    } else {
        for (i = list("literals", literals); i > 0; i--) sum += is_true(literals[i])
        require(($3 == "at_most_one" || sum >= 1) && ($3 == "bool_or" || sum <= 1))
    }
}

END {
    for (row in sense) {
        if (sense[row] ~ /[LE]/) require(excess[row] <= 0)
        if (sense[row] ~ /[GE]/) require(excess[row] >= 0)
    }
    if (!has_point || is_relaxed) print "empty"
    else print (is_invalid ? "invalid" : is_optimal ? "proved" : "unproved")
}

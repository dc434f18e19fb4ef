# Turns a solution into a start. run.sh calls this.
#
#     awk -f solution.awk -f resume.awk SOLUTION START    prints START with the solution's values
#     awk -f solution.awk -f resume.awk SOLUTION          prints CP-SAT's values, one a line

# Solvers lose a start that leaves a column out, so it keeps every line of the first start.
{
    if (/<variable /) sub(/value="[^"]*/, "value=\"" found(attribute("name")))
    else if (NF > 1 && is_column($(NF - 1))) $NF = found($(NF - 1))
    print
}

END { for (i = 0; i < listed_count; i++) print listed[i] }

Model status
Optimal

# Primal solution values
Feasible
Objective 195
Objective_bound 195
MIP_rel_gap 0
# Columns 14
s0 1
s1 1
s2 0
s3 0
s4 1
s5 0
s6 0
s7 1
s8 0
s9 0
l10 1
l11 0
l12 0
one_f561b30e1f34 1
# Rows 9
c0 1
c1 1
c2 1
c3 0
c4 0
c5 0
c6 1
c7 -1
c8 0

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None

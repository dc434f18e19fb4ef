Model status
Optimal

# Primal solution values
Feasible
Objective 376
Objective_bound 376
MIP_rel_gap 0
# Columns 24
s0 1
s1 0
s2 0
s3 1
s4 1
s5 0
s6 1
s7 0
s8 1
s9 0
s10 0
s11 1
s12 0
s13 1
s14 0
s15 1
a16 1
a17 1
a18 1
a19 1
a20 1
a21 1
a22 1
one_9a494530f5e6 1
# Rows 23
c0 0
c1 0
c2 0
c3 0
c4 0
c5 0
c6 0
c7 1
c8 0
c9 0
c10 0
c11 0
c12 0
c13 0
c14 0
c15 0
c16 0
c17 0
c18 0
c19 0
c20 0
c21 0
c22 99572

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
# eboost bound = 376.0

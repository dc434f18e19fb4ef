Optimal - objective value 6.00000000
      0 s0                             1                       3
      1 s1                             1                       3
      2 one_bf8fe8301960               1                       0
# eboost bound = 6.00000000

Optimal - objective value 5.00000000
      0 s0                             1                       5
      1 s1                             1                       0
      2 s2                             0                       3
      3 s3                             1                       0
      4 s4                             0                       3
      5 one_943e666de7bb               1                       0
# eboost bound = 5.00000000

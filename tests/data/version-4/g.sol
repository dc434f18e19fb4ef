Optimal - objective value 8.00000000
      0 s0                             1                       0
      1 s1                             1                       0
      2 s2                             1                       1
      3 s3                             0                      20
      4 s4                             1                       0
      5 s5                             0                       1
      6 s6                             1                       6
      7 s7                             1                       1
      8 a8                             1                       0
      9 a9                             1                       0
     10 t10                            3                       0
     11 t11                            3                       0
     12 t12                            0                       0
     13 t13                            0                       0
     14 t14                            0                       0
     15 t15                            0                       0
     16 one_a565f250418b               1                       0
# eboost bound = 8.00000000

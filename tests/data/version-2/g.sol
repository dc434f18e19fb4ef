solution status: optimal solution found
objective value:                                    8
a12                                                 1 	(obj:0)
s0                                                  1 	(obj:5)
s2                                                  1 	(obj:3)
s5                                                  1 	(obj:0)
s7                                                  1 	(obj:0)
s8                                                  1 	(obj:0)
a9                                                  1 	(obj:0)
a10                                                 1 	(obj:0)
a11                                                 1 	(obj:0)
one_9bf8ac39f55a                                    1 	(obj:0)
t14                                                 3 	(obj:0)
t15                                                 3 	(obj:0)
t16                                                 3 	(obj:0)
t17                                                 3 	(obj:0)
t13                                                 2 	(obj:0)
# eboost bound = 8.0

g3 1 1 0	# problem tank
 4 2 1 1 0	# vars, constraints, objectives, ranges, eqns
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints: nonlinear, linear
 2 3 2	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 0 0 0 1	# discrete variables: binary, integer, nonlinear (b,c,o)
 5 4	# nonzeros in Jacobian, gradients
 0 0	# max name lengths: constraints, variables
 1 0 0 0 0	# common exprs: b,c,o,c1,o1
S0 1 priority
2 10
V4 1 0	# x y + 0.5 x
0 0.5
o2
v0
v1
C0
v4
C1
n0
O0 1	# maximise v4 - (n - 2.25)^2 - exp(y) - 0.25 b
o54
3
v4
o16
o5
o0
v2
n-2.25
n2
o16
o44
v1
d1
0 0
x2
0 1.5
2 3
r
1 6
0 -10 1
b
0 0 4
2 0
1 5
0 0 1
k3
2
3
4
J0 2
0 0
1 0
J1 3
0 1
2 -1
3 -2
G0 4
0 0
1 0
2 0
3 -0.25

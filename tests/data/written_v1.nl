g3 1 1 0  #maingo {"format": 1, "name": "all of it", "arrays": {"symbols": {"price": [2], "x": [2, 1]}, "constraints": {"caps": [2, 1]}, "outputs": {"ratios": [2]}}, "parameters": {"price[0]": 2.5, "price[1]": -0.3333333333333333, "cap": 4.0}, "bounds": [1, 3], "bound_segments": "V5 0 0\no2\nn2\nn4  #maingo {\"parameter\": 2}\nV6 0 0\no2\nn2\nn4  #maingo {\"parameter\": 2}\n", "outputs": ["ratios[0]", "ratios[1]", "seven"], "output_segments": "V5 0 0\nn2\nV6 0 0\no2\nv0\nv2\nV7 0 0  #maingo {\"function\": \"sigmoid\", \"arguments\": [6]}\no3\nn1\no0\no44\no2\nn-1\nv6\nn1\nV8 0 0  #maingo {\"function\": \"lmtd\", \"arguments\": [1, 5]}\no35\no28\no1\nn0\no15\no1\nv1\nv5\nn0\nv1\no3\no1\nv1\nv5\no1\no43\nv1\no43\nv5\nV9 0 0\no0\nv7\nv8\nV10 0 0\no3\nv9\nv0\nV11 0 0\no3\nv9\nv1\nV12 0 0\nn7\n"}
 5 8 1 1 1	# variables, rows, objectives, ranges, equalities
 5 1	# nonlinear rows, objectives
 0 0	# network rows: nonlinear, linear
 4 5 3	# nonlinear variables in rows, objectives, both
 0 0 0 1	# linear network variables, functions, arithmetic, flags
 0 0 1 0 1	# integers: binary, linear, nonlinear in both, rows, objectives
 19 4	# entries of the Jacobian, the gradient
 0 0	# longest names of rows, variables
 8 0 0 0 0	# defined variables
V5 0 0
n2
V6 0 0
o2
v0
v2
V7 0 0  #maingo {"function": "sigmoid", "arguments": [6]}
o3
n1
o0
o44
o2
n-1
v6
n1
V8 0 0  #maingo {"function": "lmtd", "arguments": [1, 5]}
o35
o28
o1
n0
o15
o1
v1
v5
n0
v1
o3
o1
v1
v5
o1
o43
v1
o43
v5
V9 0 0
o0
v7
v8
V10 0 0
o0
v9
n3
V11 0 0  #maingo {"function": "assume_range", "arguments": [9], "constants": [0.0, Infinity]}
v9
V12 0 0  #maingo {"function": "chebyshev", "arguments": [4], "constants": [3.0]}
o46
o2
n3
o53
v4
C0
o16
v10
C1
o16
v10
C2
o2
v3
v9
C3
o39
v2
C4
o16
o35
o28
o1
v2
n1
n0
o43
v2
o2
n-1
o5
v0
v5
C5
n0
C6
n0
C7
n1
O0 1
o54
5
o2
n2.5  #maingo {"parameter": 0}
v0
o2
n-0.3333333333333333  #maingo {"parameter": 1}
v1
o16
v11
o16
o5
o1
v2
n1.4
v5
v12
x2
3 -0.1
4 1
r
1 0  #maingo {"name": "caps[0,0]", "position": 1, "tolerance": 0.001}
1 0  #maingo {"name": "caps[1,0]", "position": 2, "tolerance": 0.001}
0 -1 9  #maingo {"name": "range", "position": 3}
3  #maingo {"name": "domain", "position": 4}
4 0  #maingo {"name": "link", "position": 5}
1 7  #maingo {"position": 0}
2 -2  #maingo {"relaxation_only": true}
1 2  #maingo {"name": "constant"}
b
0 0.1 8  #maingo {"name": "x[0,0]", "position": 2}
0 0.1 8  #maingo {"name": "x[1,0]", "position": 3}
2 -2.5  #maingo {"name": "n", "position": 4}
3  #maingo {"name": "free z", "position": 1, "priority": 0.25}
0 0 1  #maingo {"name": "b", "position": 0, "priority": 3.0}
k4
4
7
14
17
J0 3
0 1
1 0
2 0
J1 3
0 0
1 1
2 0
J2 5
0 0
1 0
2 0
3 0
4 -1
J3 1
2 0
J4 3
0 0
2 0
3 1
J5 3
2 1
3 -0.1
4 1
J6 1
2 1
G0 4
0 0
1 0
2 0
4 0

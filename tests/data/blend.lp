\ Optimum 15.5 at x = 2, n = 2, z = 1.
Maximize
 profit: 5 x + 2 n - z + [ - 2 x^2 + 1 x*n ]/2 + 4.5
Subject To
 room: x + n <= 4
 mix: x + 3 n - 1e-10 z >= -6
 link: x - z = 1
Bounds
 x <= 3
 -2 <= n <= 2
 z free
General
 n
End

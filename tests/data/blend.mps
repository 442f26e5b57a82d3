* Optimum 15.5 at x = 2, n = 2, z = 1.
NAME blend
OBJSENSE
    MAX
ROWS
 N profit
 L room
 G mix
 E link
COLUMNS
 x profit 5 room 1
 x mix 1 link 1
 MARKER 'MARKER' 'INTORG'
 n profit 2 room 1
 n mix 3
 MARKER 'MARKER' 'INTEND'
 z profit -1 mix -1e-10
 z link -1
RHS
 rhs profit -4.5 room 4
 rhs mix -6 link 1
BOUNDS
 UP bounds x 3
 LO bounds n -2
 UP bounds n 2
 FR bounds z
QUADOBJ
 x x -2
 x n 0.5
ENDATA

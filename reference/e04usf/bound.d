Hock and Schittkowski's problem 57, with the constant of the nonlinear constraint in its bound
44 2                  : M, N
1 1                   : NCLIN, NCNLN
1 1                   : A
.49 .49 .48 .47 .48 .47 .46 .46 .45 .43 .45 .43 .43 .44 .43
.43 .46 .45 .42 .42 .43 .41 .41 .40 .42 .40 .40 .41 .40 .41
.41 .40 .40 .40 .38 .41 .40 .40 .41 .38 .40 .40 .39 .39       : Y
0.4  -4   1    0.09   : BL
1E25 1E25 1E25 1E25   : BU
0.4  0                : X

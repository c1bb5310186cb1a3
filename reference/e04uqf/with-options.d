Hock and Schittkowski's problem 57, with the observations as data
44 2                  : M, N
1 1                   : NCLIN, NCNLN
1 1                   : A
.49 .49 .48 .47 .48 .47 .46 .46 .45 .43 .45 .43 .43 .44 .43
.43 .46 .45 .42 .42 .43 .41 .41 .40 .42 .40 .40 .41 .40 .41
.41 .40 .40 .40 .38 .41 .40 .40 .41 .38 .40 .40 .39 .39       : Y
0.4  -4   1    0      : BL
1E25 1E25 1E25 1E25   : BU
0.4  0                : X
Begin   Example options file for  E04UQF
   Major Iteration Limit   =  15      *  (Default =  50)
   Minor Iteration Limit   =  10      *  (Default =  50)
End

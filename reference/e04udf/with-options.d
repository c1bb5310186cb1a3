Hock and Schittkowski's problem 71, with a linear constraint added
4 1 2                       : N, NCLIN, NCNLN
1 1 1 1                     : A
1 1 1 1  -1E25 -1E25 25     : BL
5 5 5 5   20    40   1E25   : BU
1 5 5 1                     : X
Begin   Example options file for  E04UDF
   Major Iteration Limit   =  15      *  (Default =  50)
   Minor Iteration Limit   =  10      *  (Default =  50)
End

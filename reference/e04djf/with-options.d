An exponential times a quadratic
2       : N
-1 1    : X
Begin   Example options file for  E04DJF
   Iteration Limit  =  25                  *  (Default =  50)
   Print Level      =   1                  *  (Default =  10)
End

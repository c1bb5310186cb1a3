A blending problem with an indefinite quadratic term
7 7                                                       : N, NCLIN
-.02 -.2 -.2 -.2 -.2 .04 .04                              : CVEC
1    1    1    1    1    1    1
.15  .04  .02  .04  .02  .01  .03
.03  .05  .08  .02  .06  .01  0
.02  .04  .01  .02  .02  0    0
.02  .03  0    0    .01  0    0
.7   .75  .8   .75  .8   .97  0
.02  .06  .08  .12  .02  .01  .97                         : A
-.01 -.1  -.01 -.04 -.1 -.01 -.01   -.13 4*-1E25 -.0992 -.003                   : BL
 .01  .15  .03  .02 .05 2*1E25      -.13 -.0049 -.0064 -.0037 -.0012 1E25 .002  : BU
-.01 -.03 0 -.01 -.1 .02 .01                              : X
'L'                                                       : UPLO
 2
 0  2
 0  0  2
 0  0  2  2
 0  0  0  0  2
 0  0  0  0  0 -2
 0  0  0  0  0 -2 -2                                      : H
Begin   Example options file for  E04NGF
   Feasibility Phase Iteration Limit  =   5    *  (Default = 70)
   Optimality  Phase Iteration Limit  =  10    *  (Default = 70)
End

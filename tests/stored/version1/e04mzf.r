 E04MZF Example Program Results
 
 
 Calls to E04NMF
 ---------------
 
       Check Frequency = 10
       Crash Tolerance = 0.05
 
 
 OPTIONS file
 ------------
 
      Begin * Example options file for E04MZF
         Iteration Limit = 25 * (Default = 65)
         Expand Frequency = 1000 * (Default = 10000)
      End
 
 *** E04NKF
 *** Start of NAG Library implementation details ***
 
 Implementation title: Generalised Base Version
            Precision: FORTRAN double precision
         Product Code: FLBAS20D
                 Mark: 20A
 
 *** End of NAG Library implementation details ***
 
 Parameters
 ----------
 
 Frequencies.
 Check frequency.........        10       Expand frequency........      1000
 Factorization frequency.       100
 
 LP Parameters.
 Scale tolerance.........  9.00E-01       Feasibility tolerance...  1.00E-06
 Iteration limit.........        25       Scale option............         2
 Optimality tolerance....  1.00E-06       Partial price...........        10
 Crash tolerance.........  5.00E-02       Pivot tolerance.........  2.05E-11
 Crash option............         2
 
 QP objective.
 Objective variables.....         5       Hessian columns.........         5
 Superbasics limit.......         6
 
 Miscellaneous.
 Variables...............         9       Linear constraints......         4
 LU factor tolerance.....  1.00E+02       LU update tolerance.....  1.00E+01
 LU singularity tolerance  2.05E-11       Monitoring file.........        -1
 EPS (machine precision).  1.11E-16       Print level.............        10
 Infinite bound size.....  1.00E+20       Infinite step size......  1.00E+20
 COLD start..............                 MINIMIZE................
 
 Workspace provided is                 IZ(   50000),  Z(  100000).
 To start solving the problem we need  IZ(      46),  Z(      26).
 
 
    Itn     Step    Ninf  Sinf/Objective    Norm rg
      0  0.0E+00       0    0.000000E+00    0.0E+00

 This is the E04NDF example. NCOLH =   5.
 Itn      0 -- Factorize detected a singular Hessian.
               Rank =     5.  Diag, min diag =  0.00E+00  3.31E-13.
      0  0.0E+00       0    0.000000E+00    6.3E+00
 Itn      0 -- Feasible QP solution.
      1  7.5E-01       0   -4.375000E+00    3.5E-01
      2  1.0E+00       0   -4.400000E+00    5.6E-17
      3  1.9E-01       0   -4.700000E+00    1.6E+00
      4  1.0E+00       0   -5.100000E+00    1.3E-15
      5  2.3E-01       0   -5.932500E+00    3.7E+00
      6  4.7E-01       0   -6.179688E+00    1.1E+00
      7  1.0E+00       0   -6.267162E+00    1.2E-15
      8  8.1E-03       0   -6.532489E+00    1.4E+00
      9  6.3E-01       0   -7.583236E+00    6.1E-16
     10  1.0E+00       0   -8.067718E+00    2.0E-15
     11  1.0E+00       0   -8.067778E+00    2.1E-15
 
 
 Variable State     Value       Lower Bound  Upper Bound    Lagr Mult   Residual
 
 ...X1...    UL    2.00000      -2.0000       2.0000       -0.8000         .
 ...X2...   SBS  -0.233333      -2.0000       2.0000        1.2561E-15   1.767
 ...X3...   SBS  -0.266667      -2.0000       2.0000       -9.6148E-17   1.733
 ...X4...    BS  -0.300000      -2.0000       2.0000            .        1.700
 ...X5...   SBS  -0.100000      -2.0000       2.0000       -1.6682E-16   1.900
 ...X6...    UL    2.00000      -2.0000       2.0000       -0.9000         .
 ...X7...    UL    2.00000      -2.0000       2.0000       -0.9000         .
 ...X8...   SBS   -1.77778      -2.0000       2.0000        2.1134E-16  0.2222
 ...X9...    BS  -0.455556      -2.0000       2.0000            .        1.544
 
 
 Constrnt State     Value       Lower Bound  Upper Bound    Lagr Mult   Residual
 
 ..ROW1..    UL    1.50000      -2.0000       1.5000       -6.6667E-02     .
 ..ROW2..    UL    1.50000      -2.0000       1.5000       -3.3333E-02     .
 ..ROW3..    BS    3.93333      -2.0000       4.0000            .      -6.6667E-02
 ..COST..    BS   -10.7856          None         None       -1.000      -10.79

 Finished the E04NDF example.
 
 Exit E04NKF - Optimal QP solution found.
 
 Final QP objective value =   -8.067778
 
 Exit from QP problem after    11 iterations.

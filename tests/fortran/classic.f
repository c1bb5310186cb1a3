C     Calls every F routine of the dense solvers and every utility, in
C     Fortran 77. Leading dimensions exceed the sizes on purpose.
C     twins.classic makes the same calls from Python.
      PROGRAM CLASSC
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      PARAMETER (LD=5, LIW=100, LW=1000)
      DIMENSION A(LD,2), C(LD,2), B(3), Y(3), BL(4), BU(4), X(2)
      DIMENSION CLAMDA(4), CON(1), CJAC(LD,2), G(2), R(LD,2), F(3)
      DIMENSION FJAC(LD,2), WORK(LW), USER(2), CVEC(1)
      DIMENSION ISTATE(4), KX(2), IWORK(LIW), IUSER(1)
      CHARACTER*12 REC
      EXTERNAL CONFUN, OBJFUN, RESID, MODEL, MODELI, E04UDM
      DATA BL /0D0, 0D0, -1D25, -1D25/, BU /4D0, 4D0, 3D0, 4D0/
      DATA Y /1D0, 3D0, 8D0/, USER /3D0, 2D0/, IUSER /0/
C
      CALL A00AAF
      CALL X04AAF(0,NERR)
      CALL X04ABF(1,6)
      WRITE (6,99) NERR, X02AJF()
      IFAIL = 0
      CALL X04ACF(11,'notes.txt   ',1,IFAIL)
      CALL X04BAF(11,'by the library   ')
      WRITE (11,'(A)') 'by the program'
      CALL X04ADF(11,IFAIL)
      CALL X04ACF(11,'notes.txt',0,IFAIL)
      DO 10 I = 1, 3
         IFAIL = 1
         REC = ' '
         CALL X04BBF(11,REC,IFAIL)
         WRITE (6,'(1X,A,I3)') REC, IFAIL
   10 CONTINUE
C
      READ (5,*) ((A(I,J),J=1,2),I=1,3), B
      CALL E04NDF(5,INFORM)
      READ (5,*) C(1,1), C(1,2)
      CALL E04NEF('Monitoring File = 12')
      OPEN (12,FILE='monitor.txt')
      WRITE (12,'(A)') 'before'
      CALL START(X)
      IFAIL = -1
      CALL E04NCF(3,2,1,LD,LD,C,BL,BU,CVEC,ISTATE,KX,X,A,B,ITER,OBJ,
     +            CLAMDA,IWORK,LIW,WORK,LW,IFAIL)
      WRITE (12,'(A)') 'after'
      WRITE (6,99) ITER + 100*IFAIL, OBJ, X, CLAMDA(3), A(1,1)
C
      OPEN (13,FILE='sqp.opt',STATUS='OLD')
      CALL E04UDF(13,INFORM)
      CALL E04UEF('Major Print Level = 10')
      CALL START(X)
      IFAIL = -1
      CALL E04UCF(2,1,1,LD,LD,LD,C,BL,BU,CONFUN,OBJFUN,ITER,ISTATE,CON,
     +            CJAC,CLAMDA,OBJ,G,R,X,IWORK,LIW,WORK,LW,IUSER,USER,
     +            IFAIL)
      WRITE (6,99) ITER + 100*IFAIL, OBJ, X, CJAC(1,2), R(2,2)
      WRITE (6,99) IUSER(1)
C
      REWIND 13
      CALL E04UQF(13,INFORM)
      CALL E04URF('Major Print Level = 5')
      CALL START(X)
      IFAIL = -1
      CALL E04UPF(3,2,1,0,LD,LD,LD,LD,C,BL,BU,E04UDM,RESID,ITER,ISTATE,
     +            CON,CJAC,F,FJAC,CLAMDA,OBJ,R,X,IWORK,LIW,WORK,LW,
     +            IUSER,Y,IFAIL)
      WRITE (6,99) ITER + 100*IFAIL, OBJ, X, FJAC(3,2)
      CALL START(X)
      IFAIL = -1
      CALL E04UNF(3,2,1,1,LD,LD,LD,LD,C,BL,BU,Y,CONFUN,MODEL,ITER,
     +            ISTATE,CON,CJAC,F,FJAC,CLAMDA,OBJ,R,X,IWORK,LIW,WORK,
     +            LW,IUSER,USER,IFAIL)
      WRITE (6,99) ITER + 100*IFAIL, OBJ, X, FJAC(3,2)
      CALL START(X)
      IFAIL = -1
      CALL E04USF(3,2,1,1,LD,LD,LD,LD,C,BL,BU,Y,CONFUN,MODELI,ITER,
     +            ISTATE,CON,CJAC,F,FJAC,CLAMDA,OBJ,R,X,IWORK,LIW,WORK,
     +            LW,IUSER,USER,IFAIL)
      WRITE (6,99) ITER + 100*IFAIL, OBJ, X, FJAC(3,2)
   99 FORMAT (1X,I5,1P,5E24.16)
      END

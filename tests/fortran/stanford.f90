! Calls Stanford's solvers on the problems of its input, for test_stanford.py. stanford.c reads the same.
! A problem is the solver's name, the number of option lines, those lines, and its data.
module circle
  implicit double precision (a-h, o-z)
  integer :: habit
contains
  ! F is the squared distance from (1, 2). Habit 1 gives a wrong gradient, and 2 stops the run.
  subroutine funobj(mode, n, x, objf, grad, nstate)
    dimension x(n), grad(n)
    grad = 2*(x - [1, 2])
    objf = sum(grad**2)/4
    if (habit == 1) grad = -grad
    if (habit == 2 .and. nstate == 0) mode = -5
  end subroutine

  subroutine model(mode, m, n, ldfj, x, f, fjac, nstate)
    dimension x(n), f(m), fjac(ldfj, n)
    f = x
    fjac(:2, :) = reshape([1, 0, 0, 1], [2, 2])
    if (habit == 1) fjac(:2, :) = -fjac(:2, :)
    if (habit == 2 .and. nstate == 0) mode = -5
  end subroutine

  subroutine funcon(mode, ncnln, n, ldj, needc, x, c, cjac, nstate)
    dimension needc(ncnln), x(n), c(ncnln), cjac(ldj, n)
    if (needc(1) <= 0) return
    c(1) = sum(x**2)
    cjac(1, :) = 2*x
  end subroutine
end module

program stanford
  use circle
  use nag_library
  implicit double precision (a-h, o-z)
  dimension a(99, 99), rows(99, 99), b(99), bl(199), bu(199), cvec(99), x(99), clamda(199), w(30000)
  dimension c(1), cjac(3, 2), f(2), fjac(4, 2), grad(2), r(5, 2), istate(199), kx(99), iw(99)
  character(72) solver, line

  do
    read (*, '(A)', iostat=ios) solver
    if (ios /= 0) exit
    read *, lines
    do k = 1, lines
      read '(A)', line
      if (solver == 'NPSOL') call npoptn(line)
      if (solver == 'NLSSOL') call nloptn(line)
      if (solver == 'LSSOL') call lsoptn(line)
    end do
    if (solver == 'OPTIONS') then
      call other_option_routines
      cycle
    else if (solver == 'LSSOL') then
      read *, m, n, nclin, (a(i, :n), i = 1, m), b(:m), cvec(:n), (rows(i, :n), i = 1, nclin), &
        bl(:n + nclin), bu(:n + nclin), x(:n)
      call lssol(m, n, nclin, 99, 99, rows, bl, bu, cvec, istate, kx, x, a, b, inform, iter, objf, clamda, &
                 iw, 99, w, 30000)
    else
      read *, habit, bl(:4), bu(:4), x(:2)
      rows = 1
      if (solver == 'NPSOL') then
        call npsol(2, 1, 1, 99, 3, 5, rows, bl, bu, funcon, funobj, inform, iter, istate, c, cjac, clamda, &
                   objf, grad, r, x, iw, 9, w, 86)
      else
        call nlssol(2, 2, 1, 1, 99, 3, 4, 5, rows, bl, bu, funcon, model, inform, iter, istate, c, cjac, &
                    [1d0, 2d0], f, fjac, clamda, objf, r, x, iw, 9, w, 96)
      end if
    end if
    print '(A,2I4,3ES25.16E3)', 'RESULT', inform, iter, objf, x(:2)
  end do

contains

  ! Each file routine meets one of the three faults, and then a good file.
  subroutine other_option_routines
    integer informs(6)
    open (7, status='scratch')
    call npfile(100, informs(1))
    call nlfile(7, informs(2))
    rewind 7
    write (7, '(A)') 'BEGIN of the options', 'Nolist', 'Summary   0', 'Print file 0', 'END', 'Begin', 'Nolist'
    rewind 7
    call npfile(7, informs(3))
    call lsfile(7, informs(4))
    rewind 7
    call nlfile(7, informs(5))
    rewind 7
    call lsfile(7, informs(6))
    call npopti('Major Iterations Limit', 1)
    call npoptr('Infinite Bound', 4d0)
    call nlopti('Major Iterations', 40)
    call nloptr('Feasibility tolerance =', 0.5d0)
    call lsopti('Iteration Limit', 30)
    call lsoptr('Infinite Bound Size', 4d0)
    print '(6I2)', informs
  end subroutine
end program

! A loop of silent E04UCF and E04UCA solves in which one thing after another changes, for test_repeats.py.
! With a second line of input that is T, the size of WORK differs in every call, so that none is repeated.
module balls
  implicit double precision (a-h, o-z)
  logical :: afresh
  integer :: calls = 0
contains
  ! The point nearest to RUSER. IUSER(1) counts the calls; IUSER(2) > 0 nests a solve, and < 0 stops.
  recursive subroutine objfun(mode, n, x, f, g, nstate, iuser, ruser)
    dimension x(n), g(n), iuser(3), ruser(n), inner(3), y(n)
    iuser(1) = iuser(1) + 1
    iuser(3) = iuser(3) + nstate
    if (iuser(2) < 0 .and. iuser(1) > 3) mode = iuser(2)
    if (iuser(2) > 0 .and. nstate == 1) then
      inner = 0
      y = 0.5d0
      call solve(n, y, 0.5d0, inner, 2*ruser, -1)
    end if
    f = sum((x - ruser)**2)
    if (mode > 0) g = 2*(x - ruser)
  end subroutine

  subroutine confun(mode, ncnln, n, ldcj, needc, x, c, cjac)
    dimension needc(ncnln), x(n), c(ncnln), cjac(ldcj, n)
    do i = 1, ncnln
      if (needc(i) <= 0) cycle
      c(i) = sum((x - 0.1d0*i)**2)
      if (mode > 0) cjac(i, :) = 2*(x - 0.1d0*i)
    end do
  end subroutine

  ! A limit >= 0 calls E04UCA with that Major Iteration Limit.
  recursive subroutine solve(n, x, radius, iuser, ruser, limit)
    dimension x(n), iuser(3), ruser(n), a(4, n), bl(n + 4), bu(n + 4), c(3), cjac(5, n), clamda(n + 4), g(n)
    dimension r(n + 2, n), work(999), istate(n + 4), iwork(99), iwsav(610), rwsav(475)
    logical lwsav(120)
    character(80) cwsav(1), option
    a = 1; bl = -9; bu = 9; bu(n + 2:) = radius; r = 7; cjac = 7; istate = 0; clamda = 0
    calls = calls + 1
    lwork = merge(999 - calls, 999, afresh)
    ifail = 1
    if (limit < 0) then
      call e04ucf(n, 1, 3, 4, 5, n + 2, a, bl, bu, confun, objfun, iter, istate, c, cjac, clamda, f, g, r, x, &
                  iwork, 99, work, lwork, iuser, ruser, ifail)
    else
      call e04wbf('E04UCA', cwsav, 1, lwsav, 120, iwsav, 610, rwsav, 475, ifail)
      write (option, '(A,I3)') 'Major Iteration Limit', limit
      call e04uea(option, lwsav, iwsav, rwsav, inform)
      ifail = 1
      call e04uca(n, 1, 3, 4, 5, n + 2, a, bl, bu, confun, objfun, iter, istate, c, cjac, clamda, f, g, r, x, &
                  iwork, 99, work, lwork, iuser, ruser, lwsav, iwsav, rwsav, ifail)
    end if
    if (any(r(n + 1:, :) /= 7) .or. any(cjac(4:, :) /= 7)) error stop 'the padding was changed'
    if (ifail == 9) print '(I3)', ifail
    if (ifail /= 9) print '(12I3,99ES24.16)', ifail, iter, iuser, istate(:7), x, f, g, c, cjac, clamda, r
  end subroutine
end module

program repeats
  use balls
  implicit double precision (a-h, o-z)
  dimension x(4, 24), goal(4, 24), iuser(3, 24)
  read *, afresh
  call e04uef('Nolist'); call e04uef('Print Level = 0')
  x = 1; iuser = 0
  iuser(2, 5) = -4; iuser(2, 7:8) = 1
  do k = 1, 24
    goal(:, k) = [1, 2, 3, 4] + 0.25d0*k
    radius = 1
    if (k == 9) radius = -1
    if (k == 11) radius = -10
    if (k >= 13 .and. k <= 17) call e04uef('Nolist')
    if (k == 13) call e04uef('Major Iteration Limit = 1')
    if (k == 15) call e04uef('Major Iteration Limit = 50')
    if (k == 17) call e04uef('Derivative Level = 0')
    limit = merge(merge(1, 50, k == 23), -1, k > 20)
    call solve(merge(4, 3, k == 3 .or. k == 6), x(1, k), radius, iuser(1, k), goal(1, k), limit)
  end do
end program

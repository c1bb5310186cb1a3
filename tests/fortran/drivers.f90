! Calls the easy drivers, their companions, E04DGF, E04CCF and E04UFF on functions with bad habits,
! and E04MFF and E04NFF on problems with every kind of ending, for test_drivers.py.
module functions
  implicit double precision (a-h, o-z)
  character(9) :: habit
  double precision :: noise
contains
  ! Three residuals, which vanish at (1, 2).
  subroutine residuals(x, f, fjac)
    dimension x(2), f(3), fjac(:, :)
    f = [x(1) - 1, 2*(x(2) - 2), x(1)*x(2) - 2]
    fjac(:3, :) = reshape([1d0, 0d0, x(2), 0d0, 2d0, x(1)], [3, 2])
    select case (habit)
    case ('wrong')
      fjac(:3, :) = -fjac(:3, :)
    case ('nan')
      f = sqrt(-1 - f**2)
    case ('endless')  ! a valley that winds too often
      f = [1d-2*(x(1) - 900), 1d2*(x(2) - sin(9*x(1))), 0d0]
      fjac(:3, :) = reshape([1d-2, -9d2*cos(9*x(1)), 0d0, 0d0, 1d2, 0d0], [3, 2])
    case ('rough')  ! a step that the derivatives do not show
      if (x(1) > 0.75d0) f(2) = f(2) - 99
    case ('kinked')  ! the floor of the valley is a crease
      f = [1d-1*(x(1) - 9), 1 + 9*abs(x(2) - x(1)**2), 0d0]
      fjac(:3, :) = reshape([1d-1, 0d0, 0d0, 0d0, 0d0, 0d0], [3, 2])
      fjac(2, :) = sign(9d0, x(2) - x(1)**2)*[-2*x(1), 1d0]
    case ('noisy', 'later')  ! the second spares the start, where derivatives are checked
      f(3) = f(3) + 1
      if (habit == 'noisy' .or. x(2) > 1.5d0) f = f + noise*sin(1d13*sum(x))
    case ('round')  ! which one long step solves exactly
      f = [x(1) - 1, x(2) - 2, 0d0]
      fjac(:3, :) = reshape([1, 0, 0, 0, 1, 0], [3, 2])
    case ('flat')
      f = 1
      fjac(:3, :) = 0
    end select
  end subroutine

  subroutine objective(x, f, g)
    dimension x(2), g(2), r(3), rjac(3, 2)
    call residuals(x, r, rjac)
    f = sum(r**2)
    g = 2*matmul(r, rjac)
    if (habit == 'unbounded') f = -sum(x)
    if (habit == 'unbounded') g = -1
  end subroutine

  subroutine value_only(n, x, f, iuser, ruser)
    dimension x(n), g(2), iuser(1), ruser(1)
    if (iuser(1) /= 7 .or. ruser(1) /= 8) error stop 'IUSER or RUSER is lost'
    call objective(x, f, g)
  end subroutine

  subroutine with_gradient(n, x, f, g, iuser, ruser)
    dimension x(n), g(n), iuser(1), ruser(1)
    if (iuser(1) /= 7 .or. ruser(1) /= 8) error stop 'IUSER or RUSER is lost'
    call objective(x, f, g)
  end subroutine

  subroutine objfun(mode, n, x, f, g)
    dimension x(n), g(n)
    call objective(x, f, g)
    if (habit == 'stopping') mode = -3
  end subroutine

  subroutine lsqfun(iflag, m, n, x, f, fjac, ldfjac, iw, liw, w, lw)
    dimension x(n), f(m), fjac(ldfjac, n), iw(liw), w(lw)
    if (iw(liw) /= 7 .or. w(lw) /= 8) error stop 'IW or W is lost'
    call residuals(x, f, fjac)
    if (habit == 'stopping') iflag = -3
  end subroutine

  subroutine confun(mode, ncnln, n, ldcj, x, c, cjac, nstate)
    dimension x(n), c(ncnln), cjac(ldcj, n)
    c = [sum(x), sum(x**2)]
    if (nstate == 1) cjac(1, :) = 1
    cjac(2, :) = merge(1, 2, habit == 'rough')*x
  end subroutine

  subroutine monit(fmin, fmax, sim, n, n1, ncall)
    dimension sim(n1, n), values(3), g(2)
    if (habit /= 'sound') return
    do i = 1, n1
      call objective(sim(i, :), values(i), g)
    end do
    if (fmin /= minval(values) .or. fmax /= maxval(values)) error stop 'SIM is not the simplex'
  end subroutine

  ! H is the diagonal alone, as a user may pack it.
  subroutine qphess(n, jthcol, h, ldh, x, hx)
    dimension h(n), x(n), hx(n)
    hx = h*x
  end subroutine

  subroutine passed_on(n, jthcol, h, ldh, x, hx, iuser, ruser, iwsav)
    integer n, jthcol, ldh, iuser(*), iwsav(*)
    double precision h(ldh, n), x(n), hx(n), ruser(*)
    call e54nfu(n, jthcol, h, ldh, x, hx, iuser, ruser, iwsav)
  end subroutine
end module

subroutine funct1(n, x, f)
  use functions
  double precision x(n), f, g(2)
  call objective(x, f, g)
end subroutine

subroutine funct2(n, x, f, g)
  use functions
  double precision x(n), f, g(n)
  call objective(x, f, g)
end subroutine

subroutine lsfun1(m, n, x, f)
  use functions
  double precision x(n), f(m), fjac(3, 2)
  call residuals(x, f, fjac)
end subroutine

subroutine lsfun2(m, n, x, f, fjac, ldfjac)
  use functions
  double precision x(n), f(m), fjac(ldfjac, n)
  call residuals(x, f, fjac)
end subroutine

! Each line of input names a routine, a habit or an ending, and the size of the noise.
program drivers
  use functions
  use nag_library
  implicit double precision (a-h, o-z)
  external funct1, lsfun1, lsfun2
  dimension x(2), g(2), bl(4), bu(4), w(400), iw(20), iuser(1), ruser(1), iwsav(610), rwsav(475)
  dimension fvec(3), fjac(5, 2), h(4, 2), info(2), a(3, 2), clamda(4), istate(4), c(2)
  logical lwsav(120)
  character(80) cwsav(5)
  character(6) name

  iuser = 7; ruser = 8; iw(20) = 7; w(400) = 8
  do
    read (*, *, iostat=ios) name, habit, noise
    if (ios /= 0) exit
    n = merge(0, 2, habit == 'invalid')
    x = merge([1d0, 2d0], [0.5d0, 1d0], habit == 'solved')
    f = 0
    maxcal = merge(5, 999, habit == 'hurried')
    if (any(name == ['E04DGA', 'E04UFA', 'E04MFA', 'E04NFA'])) then
      ifail = 0
      call e04wbf(name, cwsav, 5, lwsav, 120, iwsav, 610, rwsav, 475, ifail)
    end if
    ifail = 1
    select case (name)
    case ('E04JAF'); call e04jaf(n, 1, bl, bu, x, f, iw, 4, w, 25, ifail)
    case ('E04KAF'); call e04kaf(n, 1, bl, bu, x, f, g, iw, 4, w, 21, ifail)
    case ('E04KCF'); call e04kcf(n, 1, bl, bu, x, f, g, iw, 4, w, 18, ifail)
    case ('E04JYF'); call e04jyf(n, 1, value_only, bl, bu, x, f, iw, 4, w, 25, iuser, ruser, ifail)
    case ('E04KYF'); call e04kyf(n, 1, with_gradient, bl, bu, x, f, g, iw, 4, w, 21, iuser, ruser, ifail)
    case ('E04KZF'); call e04kzf(n, 1, with_gradient, bl, bu, x, f, g, iw, 4, w, 18, iuser, ruser, ifail)
    case ('E04FDF'); call e04fdf(3, n, x, f, iw, 1, w, 40, ifail)
    case ('E04GCF'); call e04gcf(3, n, x, f, iw, 1, w, 45, ifail)
    case ('E04GEF'); call e04gef(3, n, x, f, iw, 1, w, 45, ifail)
    case ('E04FYF'); call e04fyf(3, n, lsfun1, x, f, w, 40, iuser, ruser, ifail)
    case ('E04GYF'); call e04gyf(3, n, lsfun2, x, f, w, 45, iuser, ruser, ifail)
    case ('E04GZF'); call e04gzf(3, n, lsfun2, x, f, w, 45, iuser, ruser, ifail)
    case ('E04CCF'); call e04ccf(n, x, f, 1d-14, 3, w, w(3), w(5), w(7), w(9), w(12), funct1, monit, maxcal, ifail)
    case ('E04CCA')
      call e04cca(n, x, f, 1d-14, 3, w, w(3), w(5), w(7), w(9), w(12), value_only, monit, maxcal, iuser, ruser, ifail)
    case ('E04CBF'); call e04cbf(n, x, f, 1d-14, 0d0, value_only, e04cbk, maxcal, iuser, ruser, ifail)
    case ('E04HCF'); call e04hcf(n, objfun, x, f, g, iw, 20, w, 400, ifail); x = g
    case ('E04YAF'); call e04yaf(3, n, lsqfun, x, fvec, fjac, 5, iw, 20, w, 400, ifail); x = fjac(3, :)
    case ('E04ZCF'); call e04zcf(n, 2, 5, confun, objfun, c, fjac, f, g, x, w, 400, ifail); x = fjac(2, :)
    case ('E04YCF'); call covariance
    case ('E04XAF', 'E04XAA'); call differences
    case ('E04DGF', 'E04DGA'); call conjugate_gradients
    case ('E04UFF', 'E04UFA'); call reverse_communication
    case default; call dense_program
    end select
    print '(A,1X,A,I4,3ES16.7E3)', name, habit, ifail, f, x
  end do

contains

  ! By turns as a string and from a file.
  subroutine set(option)
    character(*) option
    logical, save :: by_file = .true.
    by_file = .not. by_file
    open (7, status='scratch')
    write (7, '(A)') 'Begin', 'Nolist', option, 'End'
    rewind 7
    inform = 0
    select case (name//merge('f', 's', by_file))
    case ('E04DGFf'); call e04djf(7, inform)
    case ('E04DGAf'); call e04dja(7, lwsav, iwsav, rwsav, inform)
    case ('E04MFFf'); call e04mgf(7, inform)
    case ('E04MFAf'); call e04mga(7, lwsav, iwsav, rwsav, inform)
    case ('E04NFFf'); call e04ngf(7, inform)
    case ('E04NFAf'); call e04nga(7, lwsav, iwsav, rwsav, inform)
    case ('E04DGFs'); call e04dkf('Nolist'); call e04dkf(option)
    case ('E04DGAs'); call e04dka(option, lwsav, iwsav, rwsav, inform)
    case ('E04MFFs'); call e04mhf('Nolist'); call e04mhf(option)
    case ('E04MFAs'); call e04mha(option, lwsav, iwsav, rwsav, inform)
    case ('E04NFFs'); call e04nhf('Nolist'); call e04nhf(option)
    case ('E04NFAs'); call e04nha(option, lwsav, iwsav, rwsav, inform)
    case ('E04UFFf', 'E04UFFs'); call e04uef('Nolist'); call e04uef(option)
    case default; call e04uea(option, lwsav, iwsav, rwsav, inform)
    end select
    close (7)
    if (inform /= 0) error stop 'an option was refused'
  end subroutine

  subroutine covariance
    w(:6) = [2, 1, 1, 0, 0, 1]
    if (habit == 'flat') w(:2) = 0
    if (habit == 'rough') w(2) = 0
    call e04ycf(0, 3, n, 4d0, w, w(3), 2, x, w(7), ifail)
  end subroutine

  subroutine differences
    mode = 0
    w(:2) = -1
    if (name == 'E04XAF') then
      call e04xaf(0, n, -1d0, x, mode, objfun, 4, w, f, g, w(3), h, iwarn, w(5), iuser, ruser, info, ifail)
    else
      call e04xaa(0, n, -1d0, x, mode, objfun, 4, w, f, g, w(3), h, iwarn, w(5), iuser, ruser, info, &
                  lwsav, iwsav, rwsav, ifail)
    end if
    x = g
  end subroutine

  subroutine conjugate_gradients
    call set('Defaults'); call set('Print Level 0')
    if (habit == 'hurried') call set('Iteration Limit 1')
    if (habit == 'rough') call set('Maximum Step Length 1D-30')
    if (habit == 'wrong') call set('Verify Level 1')
    if (name == 'E04DGF') call e04dgf(n, objfun, iter, f, g, x, iw, w, iuser, ruser, ifail)
    if (name == 'E04DGA') call e04dga(n, objfun, iter, f, g, x, iw, w, iuser, ruser, lwsav, iwsav, rwsav, ifail)
  end subroutine

  ! Subject to x1 + x2 <= 9 and x1^2 + x2^2 <= 25. X is a section, so its address is that of a temporary.
  subroutine reverse_communication
    dimension needc(1), r(2, 2), cjac(2, 2), points(2, 2)
    call set('Defaults'); call set('Print Level 0')
    a = 1; bl = -9; bu = [9, 9, 9, 25]
    if (habit == 'hurried') call set('Major Iteration Limit 1')
    if (habit == 'wrong') call set('Verify Level 3')
    if (habit == 'rough') call set('Verify Level -1')
    if (habit == 'rough' .or. habit == 'round') call set('Strategy Classical')
    if (habit == 'linear') bl(:2) = 5
    if (habit == 'nonlinear') bl(:2) = 4
    points(1, :) = x
    irevcm = 0
    do
      if (name == 'E04UFF') then
        call e04uff(irevcm, n, 1, 1, 3, 2, 2, a, bl, bu, iter, istate, c, cjac, clamda, f, g, r, points(1, :), &
                    needc, iw, 9, w, 90, ifail)
      else
        call e04ufa(irevcm, n, 1, 1, 3, 2, 2, a, bl, bu, iter, istate, c, cjac, clamda, f, g, r, points(1, :), &
                    needc, iw, 9, w, 90, cwsav, lwsav, iwsav, rwsav, ifail)
      end if
      x = points(1, :)
      if (irevcm == 0) exit
      if (irevcm <= 3) call objective(x, f, g)
      if (irevcm > 3 .and. needc(1) > 0) c(1) = sum(x**2)
      if (irevcm > 4 .and. needc(1) > 0) cjac(1, :) = 2*x
      if (habit == 'stopping') irevcm = -3
    end do
  end subroutine

  ! Minimize -x1 - 2 x2, plus x'Hx/2 with H = diag(1, -1), subject to x >= 0 and x1 + x2 <= 3.
  subroutine dense_program
    dimension cvec(2), ax(1)
    call set('Defaults'); call set('Print Level 0')
    a = 1; bl = 0; bu = [1d20, 1d20, 3d0, 0d0]; cvec = [-1, -2]
    h = reshape([1, 0, 9, 9, 0, -1, 9, 9], [4, 2])
    select case (habit)
    case ('weak'); cvec = -1; h(:2, :) = 0
    case ('unbounded'); bu = 1d20
    case ('linear'); bl(:2) = 2
    case ('hurried'); call set('Iteration Limit 1'); x = [1.5d0, 0.5d0]
    case ('crowded'); call set('Maximum Degrees of Freedom 1'); call set('Strategy Classical'); h(2, 2) = 4
    case ('mistyped'); call set('Problem Type QP2')
    end select
    select case (name//merge('own', 'lib', habit == 'packed'))
    case ('E04MFFlib'); call e04mff(n, 1, a, 3, bl, bu, cvec, istate, x, iter, f, ax, clamda, iw, 7, w, 29, ifail)
    case ('E04MFAlib')
      call e04mfa(n, 1, a, 3, bl, bu, cvec, istate, x, iter, f, ax, clamda, iw, 7, w, 29, lwsav, iwsav, rwsav, ifail)
    case ('E04NFFlib')
      call e04nff(n, 1, a, 3, bl, bu, cvec, h, 4, e04nfu, istate, x, iter, f, ax, clamda, iw, 7, w, 29, ifail)
    case ('E04NFFown')
      call e04nff(n, 1, a, 3, bl, bu, cvec, [1d0, -1d0], 1, qphess, istate, x, iter, f, ax, clamda, iw, 7, w, 29, ifail)
    case ('E04NFAlib')
      call e04nfa(n, 1, a, 3, bl, bu, cvec, h, 4, e54nfu, istate, x, iter, f, ax, clamda, iw, 7, w, 29, &
                  iuser, ruser, lwsav, iwsav, rwsav, ifail)
    case ('E04NFAown')
      call e04nfa(n, 1, a, 3, bl, bu, cvec, h, 4, passed_on, istate, x, iter, f, ax, clamda, iw, 7, w, 29, &
                  iuser, ruser, lwsav, iwsav, rwsav, ifail)
    end select
  end subroutine
end program

! A loop of small solves, by E04UCF and by NLopt's SLSQP, for fortran_loop.py.
! Each problem has one linear and two nonlinear rows, and a parameter that changes from solve to solve.
module problems
  implicit none
  integer, parameter :: wp = kind(1d0), hs71 = 1, valley = 2, entropy = 3
  integer :: family
  real(wp) :: shift
contains
  subroutine pose(n, x, bl, bu)
    integer :: n, j
    real(wp) :: x(n), bl(n + 3), bu(n + 3)
    select case (family)
    case (hs71)
      x = [1, 5, 5, 1]
      bl = [1d0, 1d0, 1d0, 1d0, -1d20, -1d20, 25d0]
      bu = [5d0, 5d0, 5d0, 5d0, 20d0, 40d0, 1d20]
    case (valley)
      x = 0.3d0
      bl = [(-2d0, j = 1, n), -1d20, -1d20, -1d0]
      bu = [(2d0, j = 1, n), 0.7d0*n, 0.4d0*n, 1d20]
    case (entropy)
      x = 1
      bl = [(0.05d0, j = 1, n), -1d20, -1d20, 0.2d0]
      bu = [(1.5d0, j = 1, n), 0.9d0*n, 0.95d0*n, 1d20]
    end select
  end subroutine

  subroutine objective(n, x, f, g)
    integer :: n, j
    real(wp) :: x(n), f, g(n), t
    f = 0
    g = 0
    select case (family)
    case (hs71)
      t = x(1) + x(2) + x(3)
      f = x(1)*x(4)*t + (1 + shift)*x(3)
      g = [x(4)*(t + x(1)), x(1)*x(4), x(1)*x(4) + 1 + shift, x(1)*t]
    case (valley)
      do j = 1, n - 1
        t = x(j + 1) - x(j)**2
        f = f + 2*t*t + (1 + shift - x(j))**2
        g(j) = g(j) - 8*t*x(j) - 2*(1 + shift - x(j))
        g(j + 1) = 4*t
      end do
    case (entropy)
      do j = 1, n
        t = log(x(j)) - (3 + shift)*j/n
        f = f + x(j)*t
        g(j) = t + 1
      end do
    end select
  end subroutine

  subroutine rows(n, x, c, first, second)
    integer :: n
    real(wp) :: x(n), c(2), first(:), second(:)
    c = [sum(x**2), product(x(:4))]
    first = 2*x
    second(:4) = [x(2)*x(3)*x(4), x(1)*x(3)*x(4), x(1)*x(2)*x(4), x(1)*x(2)*x(3)]
    second(5:) = 0
  end subroutine

  subroutine objfun(mode, n, x, f, g, nstate, iuser, ruser)
    integer :: mode, n, nstate, iuser(*)
    real(wp) :: x(n), f, g(n), ruser(*)
    call objective(n, x, f, g)
  end subroutine

  subroutine confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser)
    integer :: mode, ncnln, n, ldcj, needc(*), nstate, iuser(*)
    real(wp) :: x(n), c(2), cjac(ldcj, n), ruser(*)
    call rows(n, x, c, cjac(1, :), cjac(2, :))
  end subroutine

  subroutine nlopt_objective(f, n, x, g, wanted, bounds)
    integer :: n, wanted
    real(wp) :: f, x(n), g(n), unwanted(n), bounds(3)
    if (wanted /= 0) call objective(n, x, f, g)
    if (wanted == 0) call objective(n, x, f, unwanted)
  end subroutine

  subroutine nlopt_rows(m, c, n, x, g, wanted, bounds)
    integer :: m, n, wanted
    real(wp) :: c(3), x(n), g(n, 3), own(n, 3), bounds(3)
    call rows(n, x, c(2:), own(:, 2), own(:, 3))
    c = [sum(x) - bounds(1), c(2) - bounds(2), bounds(3) - c(3)]
    own(:, 1) = 1
    own(:, 3) = -own(:, 3)
    if (wanted /= 0) g = own
  end subroutine
end module

! Reads the family, N, the number of solves, and the rows by which A, CJAC and R are too long.
! Prints the seconds a solve for both, and the worst difference between their objectives.
program loop
  use problems
  implicit none
  include 'nlopt.f'
  real(wp), allocatable :: a(:, :), bl(:), bu(:), cjac(:, :), clamda(:), g(:), r(:, :), work(:), start(:)
  real(wp), allocatable :: x(:, :), f(:, :)
  integer, allocatable :: istate(:), iwork(:)
  real(wp) :: c(2), ruser(1), bounds(3), clock(3), best(2)
  integer :: n, solves, spare, sample, k, iter, ifail, iuser(1), status
  integer(8) :: peer

  read *, family, n, solves, spare
  allocate (a(1 + spare, n), bl(n + 3), bu(n + 3), cjac(2 + spare, n), clamda(n + 3), g(n), r(n + spare, n))
  allocate (work(2*n*n + 25*n + 53), start(n), x(n, solves), f(solves, 2), istate(n + 3), iwork(3*n + 5))
  call pose(n, start, bl, bu)
  a = 1
  bounds = [bu(n + 1), bu(n + 2), bl(n + 3)]
  call e04uef('Nolist')
  call e04uef('Print Level = 0')
  call nlo_create(peer, NLOPT_LD_SLSQP, n)
  call nlo_set_lower_bounds(status, peer, bl)
  call nlo_set_upper_bounds(status, peer, bu)
  call nlo_set_min_objective(status, peer, nlopt_objective, bounds)
  call nlo_add_inequality_mconstraint(status, peer, 3, nlopt_rows, bounds, [1d-8, 1d-8, 1d-8])
  call nlo_set_xtol_rel(status, peer, 1d-6)
  best = huge(best)
  do sample = 1, 7
    call cpu_time(clock(1))
    do k = 1, solves
      shift = 0.1d0*k/solves
      x(:, k) = start
      ifail = 0
      call e04ucf(n, 1, 2, 1 + spare, 2 + spare, n + spare, a, bl, bu, confun, objfun, iter, istate, c, cjac, &
                  clamda, f(k, 1), g, r, x(1, k), iwork, size(iwork), work, size(work), iuser, ruser, ifail)
    end do
    call cpu_time(clock(2))
    do k = 1, solves
      shift = 0.1d0*k/solves
      x(:, k) = start
      call nlo_optimize(status, peer, x(1, k), f(k, 2))
    end do
    call cpu_time(clock(3))
    best = min(best, (clock(2:) - clock(:2))/solves)
  end do
  print *, best, maxval(abs(f(:, 1) - f(:, 2))/(1 + abs(f(:, 1))))
end program

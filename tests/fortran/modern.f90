! Calls the A routines and the sparse ones through the nag_library module.
! twins.modern makes the same calls from Python.
program modern
  use nag_library
  implicit none
  character(*), parameter :: numbers = '(1X,I5,1P,5E24.16)'
  character(80) :: cwsav(1)
  logical :: lwsav(120)
  integer :: iwsav(610), inform, ifail, iter, iuser(1) = 0
  real(nag_wp) :: rwsav(475), obj, ruser(2) = [3, 2]

  open (13, file='sqp.opt', status='old')
  call dense()
  call sparse()

contains

  subroutine prepare(solver)
    character(*) :: solver
    ifail = 0
    call e04wbf(solver, cwsav, 1, lwsav, 120, iwsav, 610, rwsav, 475, ifail=ifail)
    rewind (13)
  end subroutine

  subroutine dense()
    real(nag_wp) :: a(3, 2), b(3), c(1, 2), x(2), clamda(4), con(1), cjac(1, 2), g(2), r(2, 2)
    real(nag_wp) :: f(3), fjac(3, 2), work(1000)
    real(nag_wp), parameter :: bl(4) = [0d0, 0d0, -1d25, -1d25], bu(4) = [4, 4, 3, 4], y(3) = [1, 3, 8]
    integer :: istate(4), kx(2), iwork(100), i
    external :: confun, objfun, modeli

    read (*, *) (a(i, :), i=1, 3), b
    call prepare('E04NCA')
    call e04nda(5, lwsav, iwsav, rwsav, inform)
    read (*, *) c
    call e04nea('Print Level = 1', lwsav, iwsav, rwsav, inform)
    call start(x)
    call e04nca(3, 2, 1, 1, 3, c, bl, bu, x, istate, kx, x, a, b, iter, obj, clamda, iwork, 100, &
                work, 1000, lwsav, iwsav, rwsav, ifail)
    print numbers, iter + 100*inform, obj, x

    call prepare('E04UCA')
    call e04uda(13, lwsav, iwsav, rwsav, inform)
    call e04uea('No such option', lwsav, iwsav, rwsav, inform)
    call start(x)
    call e04uca(2, 1, 1, 1, 1, 2, c, bl, bu, confun, objfun, iter, istate, con, cjac, clamda, obj, &
                g, r, x, iwork, 100, work, 1000, iuser, ruser, lwsav, iwsav, rwsav, ifail)
    print numbers, iter + 100*inform, obj, x

    call prepare('E04USA')
    call e04uqa(13, lwsav, iwsav, rwsav, inform)
    call e04ura('Major Print Level = 1', lwsav, iwsav, rwsav, inform)
    call start(x)
    ifail = -1
    call e04usa(3, 2, 1, 0, 1, 1, 3, 2, c, bl, bu, y, e04udm, modeli, iter, istate, con, cjac, f, &
                fjac, clamda, obj, r, x, iwork, 100, work, 1000, iuser, ruser, lwsav, iwsav, rwsav, ifail)
    print numbers, iter + 100*inform, obj, x
  end subroutine

  subroutine sparse()
    real(nag_wp) :: a(20), bl(10), bu(10), xs(10), clamda(10), pi(5), z(5000), rw(600), sinf, tolerance
    integer :: ha(20), ka(6), istate(10), helast(10), iz(5000), iw(600)
    integer :: n, m, nnz, iobj, ncolh, nname, ns, miniz, minz, ninf, limit, order
    character(8) :: names(5), crname(10), cw(600), cuser(1)
    character :: start
    external :: qphx, qphx_user, qphx_names

    names = ' '
    ifail = 0
    call e04mzf(5, 5, 5, 20, 0d0, 1d20, .true., n, m, nnz, iobj, ncolh, a, ha, ka, bl, bu, start, &
                names, nname, crname, xs, istate, ifail)
    print '(1X,6I3,1X,*(A))', n, m, nnz, iobj, ncolh, nname, start, names, crname(:nname)

    call e04nlf(5, inform)
    call e04nmf('Print Level = 10')
    do order = 0, 2, 2
      xs = 0; istate = 0; ns = 0; ifail = -1
      if (order == 0) call e04nkf(n, m, nnz, iobj, 0, e04nku, a, ha, ka, bl, bu, start, names, nname, &
        crname, ns, xs, istate, miniz, minz, ninf, sinf, obj, clamda, iz, 5000, z, 5000, ifail)
      if (order == 2) call e04nkf(n, m, nnz, iobj, 2, qphx, a, ha, ka, bl, bu, start, names, nname, &
        crname, ns, xs, istate, miniz, minz, ninf, sinf, obj, clamda, iz, 5000, z, 5000, ifail)
      print numbers, miniz + ns, obj, xs(:2)
    end do

    call prepare('E04NKA')
    call e04nla(5, lwsav, iwsav, rwsav, inform)
    call e04nma('Print Level = 1', lwsav, iwsav, rwsav, inform)
    do order = 0, 2, 2
      xs = 0; istate = 0; ns = 0; ifail = -1
      if (order == 0) call e04nka(n, m, nnz, iobj, 0, e54nku, a, ha, ka, bl, bu, start, names, nname, &
        crname, ns, xs, istate, miniz, minz, ninf, sinf, obj, clamda, iz, 5000, z, 5000, iuser, ruser, &
        lwsav, iwsav, rwsav, ifail)
      if (order == 2) call e04nka(n, m, nnz, iobj, 2, qphx_user, a, ha, ka, bl, bu, start, names, nname, &
        crname, ns, xs, istate, miniz, minz, ninf, sinf, obj, clamda, iz, 5000, z, 5000, iuser, ruser, &
        lwsav, iwsav, rwsav, ifail)
      print numbers, minz + ns, obj, xs(:2)
    end do

    ifail = 0
    call e04npf(cw, 600, iw, 600, rw, 600, ifail)
    call e04nrf(5, cw, iw, rw, ifail)
    call e04nsf('Scale Option 0', cw, iw, rw, ifail)
    call e04ntf('Print File', 6, cw, iw, rw, ifail)
    call e04nuf('Feasibility Tolerance', 1d-7, cw, iw, rw, ifail)
    call e04nxf('Iterations Limit', limit, cw, iw, rw, ifail)
    call e04nyf('Feasibility Tolerance', tolerance, cw, iw, rw, ifail)
    print numbers, limit, tolerance
    helast = 0; cuser = 'from me'
    do order = 0, 2, 2
      xs = 0; istate = 0; ns = 0; ifail = -1
      if (order == 0) call e04nqf('Cold', e04nsh, m, n, nnz, nname, 0, 0, iobj, 1d0, names(1), a, ha, ka, &
        bl, bu, z, crname, helast, istate, xs, pi, clamda, ns, ninf, sinf, obj, cw, 600, iw, 600, rw, 600, &
        cuser, iuser, ruser, ifail)
      if (order == 2) call e04nqf('Cold', qphx_names, m, n, nnz, nname, 0, 2, iobj, 1d0, names(1), a, ha, ka, &
        bl, bu, z, crname, helast, istate, xs, pi, clamda, ns, ninf, sinf, obj, cw, 600, iw, 600, rw, 600, &
        cuser, iuser, ruser, ifail)
      print numbers, ns, obj, xs(:2), pi(2)
    end do
  end subroutine

end program

subroutine qphx(nstate, ncolh, x, hx)
  double precision :: x(ncolh), hx(ncolh)
  if (nstate /= 0) print '(A,I2)', ' NSTATE', nstate
  hx = 2*x
end subroutine

subroutine qphx_user(nstate, ncolh, x, hx, iuser, ruser)
  double precision :: x(ncolh), hx(ncolh), ruser(2)
  integer :: iuser(*)
  hx = ruser*x
end subroutine

subroutine qphx_names(ncolh, x, hx, nstate, cuser, iuser, ruser)
  double precision :: x(ncolh), hx(ncolh), ruser(2)
  integer :: iuser(*)
  character(*) :: cuser(*)
  if (nstate == 1) print '(1X,A,I2)', cuser(1), len(cuser)
  hx = ruser*x
end subroutine

! Obeys the READ and WRITE statements described on standard input, for gfortran_agreement.py.
! A case is "kind items records", a format or "*", then the values to write or the records to read.
program oracle
  implicit none
  integer, parameter :: scratch = 10
  integer :: kind, items, records, status
  integer :: integers(9)
  real(8) :: reals(9)
  logical :: logicals(9)
  character(12) :: strings(9)
  character(4000) :: fmt

  open (scratch, status='scratch')
  do
    read (*, *, iostat=status) kind, items, records
    if (status /= 0) exit
    read (*, '(A)') fmt
    if (records == 0) then
      call write_case()
    else
      call read_case()
    end if
    print '(A)', '#end'
  end do

contains

  subroutine write_case()
    integer(8) :: bits
    integer :: i
    do i = 1, items
      if (kind == 4) then
        read (*, '(A)') strings(i)
      else
        read (*, *) bits
        integers(i) = int(bits)
        reals(i) = transfer(bits, 1d0)
        logicals(i) = bits /= 0
      end if
    end do
    if (fmt == '*') then
      if (kind == 1) write (*, *) integers(:items)
      if (kind == 2) write (*, *) reals(:items)
      if (kind == 3) write (*, *) logicals(:items)
      if (kind == 4) write (*, *) strings(:items)
    else
      if (kind == 1) write (*, fmt) integers(:items)
      if (kind == 2) write (*, fmt) reals(:items)
      if (kind == 3) write (*, fmt) logicals(:items)
      if (kind == 4) write (*, fmt) strings(:items)
    end if
  end subroutine

  subroutine read_case()
    character(400) :: line
    integer :: i, length
    rewind (scratch)
    do i = 1, records
      read (*, '(A)', advance='no', size=length, iostat=status) line
      write (scratch, '(A)') line(:length)
    end do
    rewind (scratch)
    integers = -777; reals = -777; logicals = .false.; strings = 'unread'
    if (fmt == '*') then
      if (kind == 1) read (scratch, *, iostat=status) integers(:items)
      if (kind == 2) read (scratch, *, iostat=status) reals(:items)
      if (kind == 3) read (scratch, *, iostat=status) logicals(:items)
      if (kind == 4) read (scratch, *, iostat=status) strings(:items)
    else
      if (kind == 1) read (scratch, fmt, iostat=status) integers(:items)
      if (kind == 2) read (scratch, fmt, iostat=status) reals(:items)
      if (kind == 3) read (scratch, fmt, iostat=status) logicals(:items)
      if (kind == 4) read (scratch, fmt, iostat=status) strings(:items)
    end if
    if (status < 0) print '(A)', 'end'
    if (status > 0) print '(A)', 'error'
    if (status == 0) call report_values()
  end subroutine

  ! Print what was read, then the number of records left.
  subroutine report_values()
    integer :: left
    if (kind == 1) print '(I0)', integers(:items)
    if (kind == 2) print '(I0)', transfer(reals(:items), 1_8, items)
    if (kind == 3) print '(I0)', merge(1, 0, logicals(:items))
    if (kind == 4) print '(A)', strings(:items)
    do left = 0, records
      read (scratch, '(A)', iostat=status) fmt
      if (status /= 0) exit
    end do
    print '(I0)', left
  end subroutine

end program

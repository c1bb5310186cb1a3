! I/O on the program's own logical units, for program_units.py.
! Each function returns IOSTAT, and leaves the text of an error in MESSAGE.

! Read on in the current record. Returns 0 if there is more of it, -2 at its end, -1 at the file's.
integer(c_int) function nag_e04_read(unit, buffer, room, length, message) bind(c) result(status)
  use, intrinsic :: iso_c_binding
  implicit none
  integer(c_int), value :: unit, room
  integer(c_int) :: length
  character(kind=c_char) :: buffer(room), message(256)
  character(room) :: text
  character(256) :: cause
  cause = ''
  length = 0
  read (unit, '(A)', advance='no', size=length, iostat=status, iomsg=cause) text
  buffer(:length) = transfer(text(:length), buffer, length)
  message = transfer(cause, message)
end function

integer(c_int) function nag_e04_write(unit, buffer, length, message) bind(c) result(status)
  use, intrinsic :: iso_c_binding
  implicit none
  integer(c_int), value :: unit, length
  character(kind=c_char) :: buffer(length), message(256)
  character(256) :: cause
  cause = ''
  write (unit, '(*(A))', iostat=status, iomsg=cause) buffer
  if (unit == 6 .and. status == 0) flush (unit, iostat=status, iomsg=cause) ! keeps order with C's printf
  message = transfer(cause, message)
end function

! The actions are those of the enum Action. NAME leaves the name of the unit's file in MESSAGE.
integer(c_int) function nag_e04_control(unit, action, buffer, length, message) bind(c) result(status)
  use, intrinsic :: iso_c_binding
  implicit none
  integer(c_int), value :: unit, action, length
  character(kind=c_char) :: buffer(length), message(256)
  character(length) :: path
  character(256) :: cause
  cause = ''
  if (length > 0) path = transfer(buffer, path)
  select case (action)
  case (1)
    open (unit, file=path, status='old', action='read', position='rewind', iostat=status, iomsg=cause)
  case (2)
    open (unit, file=path, position='rewind', iostat=status, iomsg=cause)
    if (status == 0) call empty_the_file()
  case (3)
    open (unit, file=path, position='append', iostat=status, iomsg=cause)
  case (4)
    close (unit, iostat=status, iomsg=cause)
  case (5)
    rewind (unit, iostat=status, iomsg=cause)
  case (6)
    backspace (unit, iostat=status, iomsg=cause)
  case default
    inquire (unit, name=cause, iostat=status)
  end select
  message = transfer(cause, message)

contains

  ! STATUS='REPLACE' is refused on a unit that is already open. A device has nothing to empty.
  subroutine empty_the_file()
    integer :: bytes
    inquire (unit, size=bytes)
    if (bytes <= 0) return
    endfile (unit, iostat=status, iomsg=cause)
    if (status == 0) rewind (unit, iostat=status, iomsg=cause)
  end subroutine

end function

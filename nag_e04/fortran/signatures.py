"""The Fortran argument lists of all routines, in the notation of `foreign.argument_lists`.

A line here is all that a new routine needs.
"""

from nag_e04.foreign.argument_lists import CALLBACKS, USER

_IFAIL = "=ifail:i"
_WORK = "iwork:i[liwork] liwork:i work:r[lwork] lwork:i"
_DENSE_SAVED = "lwsav:l[120] iwsav:i[610] rwsav:r[475]"
_SPARSE_SAVED = "lwsav:l[20] iwsav:i[380] rwsav:r[285]"
_SQOPT_SAVED = "cw:c8[600] iw:i[600] rw:r[600]"
_SQOPT_SIZED = "cw:c8[lencw] lencw:i iw:i[leniw] leniw:i rw:r[lenrw] lenrw:i"

_LSSOL = f"""m:i n:i nclin:i ldc:i lda:i c:r[ldc,n] bl:r[n+nclin] bu:r[n+nclin] cvec:r[n]
    istate:i[n+nclin] kx:i[n] x:r[n] a:r[lda,n] b:r[m] >iter:i >obj:r clamda:r[n+nclin] {_WORK}"""

_ALL = "[n+nclin+ncnln]"
_NPSOL = f"""n:i nclin:i ncnln:i lda:i ldcj:i ldr:i a:r[lda,n] bl:r{_ALL} bu:r{_ALL} confun:CONFUN
    objfun:OBJFUN >iter:i istate:i{_ALL} c:r[ncnln] cjac:r[ldcj,n] clamda:r{_ALL} >objf:r objgrd:r[n]
    r:r[ldr,n] x:r[n] {_WORK} {USER}"""


def _least_squares(y: str, objfun: str) -> str:
    return f"""m:i n:i nclin:i ncnln:i lda:i ldcj:i ldfj:i ldr:i a:r[lda,n] bl:r{_ALL} bu:r{_ALL} {y}
        confun:CONFUN objfun:{objfun} >iter:i istate:i{_ALL} c:r[ncnln] cjac:r[ldcj,n] f:r[m]
        fjac:r[ldfj,n] clamda:r{_ALL} >objf:r r:r[ldr,n] x:r[n] {_WORK} {USER}"""


def _sparse(qphx: str) -> str:
    return f"""n:i m:i nnz:i iobj:i ncolh:i qphx:{qphx} a:r[nnz] ha:i[nnz] ka:i[n+1] bl:r[n+m] bu:r[n+m]
        start:c1 names:c8[5] nname:i crname:c8[nname] =ns:i xs:r[n+m] istate:i[n+m] >miniz:i >minz:i
        >ninf:i >sinf:r >obj:r clamda:r[n+m] iz:i[leniz] leniz:i z:r[lenz] lenz:i"""


_ROUTINES = {
    "a00aaf x02ajf": "",
    "x04aaf": "iflag:i =nerr:i",
    "x04abf": "iflag:i =nadv:i",
    "x04acf": f"iounit:i file:c mode:i {_IFAIL}",
    "x04adf": f"iounit:i {_IFAIL}",
    "x04baf": "nout:i rec:c",
    "x04bbf": f"nin:i >recin:c {_IFAIL}",
    "e04wbf": "rname:c cwsav:c80[lcwsav] lcwsav:i lwsav:l[llwsav] llwsav:i iwsav:i[liwsav] liwsav:i "
    f"rwsav:r[lrwsav] lrwsav:i {_IFAIL}",
    "e04ndf e04udf e04uqf e04nlf": "ioptns:i >inform:i",
    "e04nda e04uda e04uqa": f"ioptns:i {_DENSE_SAVED} >inform:i",
    "e04nla": f"ioptns:i {_SPARSE_SAVED} >inform:i",
    "e04nef e04uef e04urf e04nmf": "str:c",
    "e04nea e04uea e04ura": f"str:c {_DENSE_SAVED} >inform:i",
    "e04nma": f"str:c {_SPARSE_SAVED} >inform:i",
    "e04ncf": f"{_LSSOL} {_IFAIL}",
    "e04nca": f"{_LSSOL} {_DENSE_SAVED} {_IFAIL}",
    "e04ucf": f"{_NPSOL} {_IFAIL}",
    "e04uca": f"{_NPSOL} {_DENSE_SAVED} {_IFAIL}",
    "e04udm": CALLBACKS["CONFUN"],
    "e04upf": f"{_least_squares('', 'SUBFUN')} {_IFAIL}",
    "e04unf": f"{_least_squares('y:r[m]', 'SUBFUN')} {_IFAIL}",
    "e04usf": f"{_least_squares('y:r[m]', 'SUBFUN_NEEDFI')} {_IFAIL}",
    "e04usa": f"{_least_squares('y:r[m]', 'SUBFUN_NEEDFI')} {_DENSE_SAVED} {_IFAIL}",
    "e04mzf": f"""infile:i maxn:i maxm:i maxnnz:i xbldef:r xbudef:r mpslst:l >n:i >m:i >nnz:i >iobj:i
        >ncolh:i a:r[maxnnz] ha:i[maxnnz] ka:i[maxn+1] bl:r[maxn+maxm] bu:r[maxn+maxm] >start:c1
        names:c8[5] >nname:i crname:c8[maxn+maxm] xs:r[maxn+maxm] istate:i[maxn+maxm] {_IFAIL}""",
    "e04nkf": f"{_sparse('BARE_QPHX')} {_IFAIL}",
    "e04nka": f"{_sparse('QPHX')} {USER} {_SPARSE_SAVED} {_IFAIL}",
    "e04nku": CALLBACKS["BARE_QPHX"],
    "e54nku": CALLBACKS["QPHX"],
    "e04nqf": f"""start:c1 qphx:QPHX_SQOPT m:i n:i ne:i nname:i lenc:i ncolh:i iobj:i objadd:r prob:c
        acol:r[ne] inda:i[ne] loca:i[n+1] bl:r[n+m] bu:r[n+m] c:r[lenc] names:c8[nname] helast:i[n+m]
        hs:i[n+m] x:r[n+m] pi:r[m] rc:r[n+m] =ns:i >ninf:i >sinf:r >obj:r {_SQOPT_SIZED}
        cuser:c8[*] {USER} {_IFAIL}""",
    "e04nsh": CALLBACKS["QPHX_SQOPT"],
    "e04npf": f"{_SQOPT_SIZED} {_IFAIL}",
    "e04nrf": f"ispecs:i {_SQOPT_SAVED} {_IFAIL}",
    "e04nsf": f"string:c {_SQOPT_SAVED} {_IFAIL}",
    "e04ntf": f"string:c ivalue:i {_SQOPT_SAVED} {_IFAIL}",
    "e04nuf": f"string:c rvalue:r {_SQOPT_SAVED} {_IFAIL}",
    "e04nxf": f"string:c >ivalue:i {_SQOPT_SAVED} {_IFAIL}",
    "e04nyf": f"string:c >rvalue:r {_SQOPT_SAVED} {_IFAIL}",
}

ROUTINES = {name: text for names, text in _ROUTINES.items() for name in names.split()}
FUNCTIONS = frozenset({"x02ajf"})
"""The routines that are DOUBLE PRECISION functions. The others are subroutines."""
FIXED_NAMES: dict[str, str] = {}
"""The subroutine that each of the oldest drivers calls by name."""
OWN_CALLBACKS: dict[str, str] = {}
"""The library's routine that each of these may be given as a callback, and must recognise."""

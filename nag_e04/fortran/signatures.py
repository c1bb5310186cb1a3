"""The Fortran argument lists of all routines, in the notation of `foreign.argument_lists`.

A line here is all that a new routine needs.
"""

from nag_e04.foreign.argument_lists import CALLBACKS, USER

_IFAIL = "=ifail:i"
_WORK = "iwork:i[liwork] liwork:i work:r[lwork] lwork:i"
_STANFORDS_WORK = "iw:i[leniw] leniw:i w:r[lenw] lenw:i"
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


def _general_qp(hessian: str) -> str:
    return f"""n:i nclin:i a:r[lda,n] lda:i bl:r[n+nclin] bu:r[n+nclin] cvec:r[n] {hessian} istate:i[n+nclin]
        x:r[n] >iter:i >obj:r ax:r[nclin] clamda:r[n+nclin] {_WORK}"""


def _simplex(kind: str) -> str:
    return f"""n:i x:r[n] >f:r tol:r iw:i w1:r[n] w2:r[n] w3:r[n] w4:r[n] w5:r[iw] w6:r[iw,n]
        funct:{kind}FUNCT1 monit:{kind}MONIT maxcal:i"""


_REVERSE = f"""=irevcm:i n:i nclin:i ncnln:i lda:i ldcj:i ldr:i a:r[lda,n] bl:r{_ALL} bu:r{_ALL} =iter:i
    istate:i{_ALL} c:r[ncnln] cjac:r[ldcj,n] clamda:r{_ALL} =objf:r objgrd:r[n] r:r[ldr,n] x:r[n]
    needc:i[ncnln] {_WORK}"""
_E04DG = f"n:i objfun:OBJFUN >iter:i >objf:r objgrd:r[n] x:r[n] iwork:i[n+1] work:r[13*n] {USER}"
_E04XA = f"""msglvl:i n:i epsrf:r x:r[n] =mode:i objfun:OBJFUN ldh:i hforw:r[n] >objf:r objgrd:r[n]
    hcntrl:r[n] h:r[ldh,n] >iwarn:i work:r[n] {USER} info:i[n]"""
_BOUNDED = "bl:r[n] bu:r[n] x:r[n] >f:r"
_EASY_WORK = "iw:i[liw] liw:i w:r[lw] lw:i"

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
    "e04ndf e04udf e04uqf e04nlf e04mgf e04ngf e04djf": "ioptns:i >inform:i",
    "e04nda e04uda e04uqa e04mga e04nga e04dja": f"ioptns:i {_DENSE_SAVED} >inform:i",
    "e04nla": f"ioptns:i {_SPARSE_SAVED} >inform:i",
    "e04nef e04uef e04urf e04nmf e04mhf e04nhf e04dkf": "str:c",
    "e04nea e04uea e04ura e04mha e04nha e04dka": f"str:c {_DENSE_SAVED} >inform:i",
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
    "e04uff": f"{_REVERSE} {_IFAIL}",
    "e04ufa": f"{_REVERSE} cwsav:c80[5] {_DENSE_SAVED} {_IFAIL}",
    "e04mff": f"{_general_qp('')} {_IFAIL}",
    "e04mfa": f"{_general_qp('')} {_DENSE_SAVED} {_IFAIL}",
    "e04nff": f"{_general_qp('h:r[ldh,n] ldh:i qphess:BARE_QPHESS')} {_IFAIL}",
    "e04nfa": f"{_general_qp('h:r[ldh,n] ldh:i qphess:QPHESS')} {USER} {_DENSE_SAVED} {_IFAIL}",
    "e04nfu": "n:i jthcol:i h:r[ldh,n] ldh:i x:r[n] hx:r[n]",
    "e54nfu": f"n:i jthcol:i h:r[ldh,n] ldh:i x:r[n] hx:r[n] {USER} iwsav:i[610]",
    "e04dgf": f"{_E04DG} {_IFAIL}",
    "e04dga": f"{_E04DG} {_DENSE_SAVED} {_IFAIL}",
    "e04ccf": f"{_simplex('BARE_')} {_IFAIL}",
    "e04cca": f"{_simplex('')} {USER} {_IFAIL}",
    "e04cbf": f"n:i x:r[n] >f:r tolf:r tolx:r funct:FUNCT1 monit:MONIT_E04CBF maxcal:i {USER} {_IFAIL}",
    "e04cbk": CALLBACKS["MONIT_E04CBF"],
    "e04jaf": f"n:i ibound:i {_BOUNDED} {_EASY_WORK} {_IFAIL}",
    "e04kaf e04kcf": f"n:i ibound:i {_BOUNDED} g:r[n] {_EASY_WORK} {_IFAIL}",
    "e04jyf": f"n:i ibound:i funct1:FUNCT1 {_BOUNDED} {_EASY_WORK} {USER} {_IFAIL}",
    "e04kyf e04kzf": f"n:i ibound:i funct2:FUNCT2 {_BOUNDED} g:r[n] {_EASY_WORK} {USER} {_IFAIL}",
    "e04fdf e04gcf e04gef": f"m:i n:i x:r[n] >fsumsq:r {_EASY_WORK} {_IFAIL}",
    "e04fyf": f"m:i n:i lsfun1:LSFUN1 x:r[n] >fsumsq:r w:r[lw] lw:i {USER} {_IFAIL}",
    "e04gyf e04gzf": f"m:i n:i lsfun2:LSFUN2 x:r[n] >fsumsq:r w:r[lw] lw:i {USER} {_IFAIL}",
    "e04ycf": f"job:i m:i n:i fsumsq:r s:r[n] v:r[ldv,n] ldv:i cj:r[n] work:r[n] {_IFAIL}",
    "e04xaf": f"{_E04XA} {_IFAIL}",
    "e04xaa": f"{_E04XA} lwsav:l[1] iwsav:i[1] rwsav:r[1] {_IFAIL}",
    "e04hcf": f"n:i funct:FUNCT_E04HCF x:r[n] >f:r g:r[n] {_EASY_WORK} {_IFAIL}",
    "e04yaf": f"m:i n:i lsqfun:LSQFUN x:r[n] fvec:r[m] fjac:r[ldfjac,n] ldfjac:i {_EASY_WORK} {_IFAIL}",
    "e04zcf": f"""n:i ncnln:i ldcj:i confun:CONFUN_E04ZCF objfun:BARE_OBJFUN c:r[ncnln] cjac:r[ldcj,n]
        >objf:r objgrd:r[n] x:r[n] work:r[lwork] lwork:i {_IFAIL}""",
    "npsol": f"""n:i nclin:i ncnln:i lda:i ldj:i ldr:i a:r[lda,n] bl:r{_ALL} bu:r{_ALL} funcon:BARE_CONFUN
        funobj:BARE_OBJFUN >inform:i >iter:i istate:i{_ALL} c:r[ncnln] cjac:r[ldj,n] clamda:r{_ALL} >objf:r
        grad:r[n] r:r[ldr,n] x:r[n] {_STANFORDS_WORK}""",
    "nlssol": f"""m:i n:i nclin:i ncnln:i lda:i ldcj:i ldfj:i ldr:i a:r[lda,n] bl:r{_ALL} bu:r{_ALL}
        funcon:BARE_CONFUN funobj:BARE_SUBFUN >inform:i >iter:i istate:i{_ALL} c:r[ncnln] cjac:r[ldcj,n]
        y:r[m] f:r[m] fjac:r[ldfj,n] clamda:r{_ALL} >objf:r r:r[ldr,n] x:r[n] {_STANFORDS_WORK}""",
    "lssol": _LSSOL.replace(">iter", ">inform:i >iter").replace(_WORK, _STANFORDS_WORK),
    "npfile nlfile lsfile": "ioptns:i >inform:i",
    "npoptn nloptn lsoptn": "string:c",
    "npopti nlopti lsopti": "string:c ivalue:i",
    "npoptr nloptr lsoptr": "string:c rvalue:r",
}

ROUTINES = {name: text for names, text in _ROUTINES.items() for name in names.split()}
FUNCTIONS = frozenset({"x02ajf"})
"""The routines that are DOUBLE PRECISION functions. The others are subroutines."""
FIXED_NAMES = {
    "e04jaf": "funct1", "e04kaf": "funct2", "e04kcf": "funct2",
    "e04fdf": "lsfun1", "e04gcf": "lsfun2", "e04gef": "lsfun2",
}  # fmt: skip
"""The subroutine that each of the oldest drivers calls by name."""
OWN_CALLBACKS = {"e04nff": "e04nfu", "e04nfa": "e54nfu"}
"""The library's routine that each of these may be given as a callback, and must recognise."""

"""Which names belong to NAG's and Stanford's libraries, and what to use for those that we lack."""

import re

from nag_e04.fortran.signatures import ROUTINES

_SQP = "E04UCF, if the problem is small enough to be dense"
_BY_PREFIX = {
    "e04ab e04bb": "E04JYF or E04KYF with N = 1",
    "e04fc e04gb e04gd e04he e04hy e04gg e04ff": "E04FYF without a Jacobian, E04GYF with one; or E04USF",
    "e04jb e04jc e04jd": "E04JYF",
    "e04kb e04kd e04kf e04la e04lb e04ly": "E04KYF or E04KZF, which need no second derivatives",
    "e04hd e04yb": "E04HCF or E04YAF, which check the first derivatives only",
    "e04mb": "E04MFF",
    "e04na": "E04NFF",
    "e04mt e04mk": "E04NQF",
    "e04mx e04mw": "E04MZF, or read_mps and write_mps in Python",
    "e04ua e04vc e04vd e04wd e04we e04wf e04wc e04wg e04wh": "E04UCF and its option routines",
    "e04ug e04uh e04uj e04v e04st e04sr": _SQP,
    "e04zc": "E04ZCF",
    "e04": "one of the E04 routines in docs/migration.md",
    "e05": "the global methods of NLopt; or E04UCF from several starts",
    "h": "HiGHS or GLPK for integer programs",
    "f06 f16": "BLAS (link with -lblas)",
    "f01 f02 f03 f04 f05 f07 f08": "LAPACK (link with -llapack)",
    "f11": "SuiteSparse or MUMPS",
    "f12": "ARPACK",
    "a02": "Fortran's complex arithmetic",
    "c02": "LAPACK's eigenvalues of the companion matrix, or GSL",
    "c05": "MINPACK (HYBRD, HYBRJ); GSL for one unknown",
    "c06": "FFTW or FFTPACK",
    "d01": "QUADPACK; Cuba in several dimensions",
    "d02": "ODEPACK or SUNDIALS",
    "d04": "E04XAF for first and second derivatives",
    "e01 e02": "FITPACK or PCHIP",
    "g05": "Fortran's RANDOM_NUMBER, or GSL for other distributions",
    "g m01": "GSL",
    "s": "Fortran's intrinsic functions (ERF, GAMMA, BESSEL_J0, ...), SLATEC or GSL",
    "p01": "your own message, and ERROR STOP",
    "x01": "a constant, such as 4*ATAN(1D0) for pi",
    "x02": "Fortran's EPSILON, HUGE, TINY and their kin",
    "x04": "a WRITE statement",
    "x05": "Fortran's CPU_TIME or DATE_AND_TIME",
    "nagf_": "the routine's six-letter name, if that is offered",
    "nag_": "the Fortran interface: the module nag_library, or the routines' six-letter names",
    "qpopt qpprm qphess": "E04NFF and its option routines",
    "lpopt lpprm": "E04MFF and its option routines",
    "sq": "E04NQF and its option routines",
    "sn mi npopt": _SQP,
}
_ADVICE = {prefix: advice for prefixes, advice in _BY_PREFIX.items() for prefix in prefixes.split()}
_PAIRS = """f06eaf ddot f06ecf daxpy f06edf dscal f06eff dcopy f06ejf dnrm2 f06paf dgemv f06yaf dgemm
    f07aaf dgesv f07adf dgetrf f07aef dgetrs f07ajf dgetri f07faf dposv f07fdf dpotrf f07fef dpotrs
    f07fjf dpotri f08aaf dgels f08aef dgeqrf f08faf dsyev f08kbf dgesvd f08naf dgeev""".split()
_STANDARD_NAMES = dict(zip(_PAIRS[::2], _PAIRS[1::2], strict=True))

_CHAPTERS = r"a0[02]|c0[2569]|d0[1-6]|e0[1245]|e54|[fg]0[1-8]|f1[0126]|g1[0-3]|h0[1-5]|[mp]01|s[0-3]\d|x0\d"
_NAGS = re.compile(rf"(?:{_CHAPTERS})[a-z]{{3}}|nagf_\w+|nag_[a-z]+_\w+")
_STANFORDS = re.compile(
    r"(?:qp|lp)(?:opt|prm[irs]?)|npopt|snopt[abc]?|sqopt|minoss?|mi(?:spec|opt[ir]?)"
    r"|s[nq](?:init|spec|mem[ab]?|jac|set[ir]?|get[cir]?)"
)
_BLAS_OR_LAPACK = re.compile(
    r"[sdcz](?:dot|axpy|scal|copy|swap|nrm2|asum|rotg?|ger|syrk?|lamch)|i[sdcz]amax"
    r"|[sdcz](?:ge|gb|gt|po|pp|pb|pt|sy|sp|he|tr|or)"
    r"(?:mv|mm|sv|sm|svx|svd|sdd|tr[fis]|con|ev[drx]?|ls[dsy]?|qrf|[gm]qr)"
)
_IN_OUR_MODULE = ("nag_library", "nag_wp")


def is_offered(name: str) -> bool:
    """Whether the library has this routine."""
    return name in ROUTINES


def is_standard(name: str) -> bool:
    """Whether it is in BLAS or LAPACK, which NAG's library contains."""
    return _BLAS_OR_LAPACK.fullmatch(name) is not None


def is_of_interest(name: str, imported: bool) -> bool:
    """Whether a program may have had this name from NAG's or Stanford's library."""
    if imported:
        return name not in _IN_OUR_MODULE
    return is_offered(name) or is_standard(name) or any(each.fullmatch(name) for each in (_NAGS, _STANFORDS))


def instead_of(name: str) -> str:
    """What to use for a routine that is not offered."""
    if not (name.startswith("nag") or _NAGS.fullmatch(name) or _STANFORDS.fullmatch(name)):
        return "BLAS or LAPACK: take it out of the USE statement, and link with -llapack -lblas"
    if name.endswith("c") and is_offered(twin := f"{name[:5]}f"):
        return f"{twin.upper()}, whose arguments differ from those of NAG's C library"
    prefix = max((each for each in _ADVICE if name.startswith(each)), key=len, default=None)
    advice = _ADVICE[prefix] if prefix else "another library; we know of no direct replacement"
    return f"{_STANDARD_NAMES[name].upper()} from {advice}" if name in _STANDARD_NAMES else advice

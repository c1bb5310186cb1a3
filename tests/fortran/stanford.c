/* NPSOL and LSSOL from C, on the same input as stanford.f90. The lengths of strings are mere ints. */

#include <stdio.h>
#include <string.h>

void npsol_(), lssol_(), npoptn_(const char *, int), lsoptn_(const char *, int);

enum { MOST = 99 };
static int habit;
static double a[MOST][MOST], rows[MOST][MOST], b[MOST], bl[2 * MOST], bu[2 * MOST], cvec[MOST], x[MOST];
static double clamda[2 * MOST], w[30000], c[1], cjac[2][3], grad[2], r[2][5];
static int istate[2 * MOST], kx[MOST], iw[MOST];

static void funobj(int *mode, int *n, double *x, double *objf, double *grad, int *nstate)
{
    *objf = (x[0] - 1) * (x[0] - 1) + (x[1] - 2) * (x[1] - 2);
    for (int j = 0; j < *n; j++)
        grad[j] = (habit == 1 ? -2 : 2) * (x[j] - j - 1);
    if (habit == 2 && *nstate == 0)
        *mode = -5;
}

static void funcon(int *mode, int *ncnln, int *n, int *ldj, int *needc, double *x, double *c, double *cjac)
{
    c[0] = x[0] * x[0] + x[1] * x[1];
    cjac[0] = 2 * x[0];
    cjac[*ldj] = 2 * x[1];
}

static void read_reals(double *first, int count, int stride)
{
    for (int k = 0; k < count; k++)
        scanf("%lf", first + k * stride);
}

int main(void)
{
    char solver[80], line[80];
    int lines, m, n, nclin, inform, iter, one = 1, ldj = 3, ldr = 5, most = MOST, lenw = 30000;
    double objf;
    while (scanf("%s %d", solver, &lines) == 2) {
        int linear = strcmp(solver, "LSSOL") == 0;
        while (lines-- && scanf(" %79[^\n]", line) == 1)
            (linear ? lsoptn_ : npoptn_)(line, sizeof line); /* which ends at its NUL */
        if (linear) {
            scanf("%d %d %d", &m, &n, &nclin);
            for (int i = 0; i < m; i++)
                read_reals(&a[0][i], n, MOST);
            read_reals(b, m, 1), read_reals(cvec, n, 1);
            for (int i = 0; i < nclin; i++)
                read_reals(&rows[0][i], n, MOST);
            read_reals(bl, n + nclin, 1), read_reals(bu, n + nclin, 1), read_reals(x, n, 1);
            lssol_(&m, &n, &nclin, &most, &most, rows, bl, bu, cvec, istate, kx, x, a, b, &inform, &iter, &objf,
                   clamda, iw, &most, w, &lenw);
        } else {
            scanf("%d", &habit);
            read_reals(bl, 4, 1), read_reals(bu, 4, 1), read_reals(x, n = 2, 1);
            rows[0][0] = rows[1][0] = 1;
            npsol_(&n, &one, &one, &most, &ldj, &ldr, rows, bl, bu, funcon, funobj, &inform, &iter, istate, c,
                   cjac, clamda, &objf, grad, r, x, iw, &most, w, &lenw);
        }
        printf("RESULT %d %d %.17g %.17g %.17g\n", inform, iter, objf, x[0], x[1]);
    }
    return 0;
}

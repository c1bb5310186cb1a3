/* Carry out the plan of a repeated call, which repeats.py describes and makes. */

enum { END, SAME_ADDRESS, SAME_BYTES, ADDRESS, IFAIL, RESULT, INPUT, OUTPUT };

struct step {
    int64_t action, argument;
    void *own;
    int64_t rows, columns, leading, is_integer;
};

static void copy(const struct step *step, void *programs, int inwards)
{
    for (int64_t j = 0; j < step->columns; j++) {
        if (step->is_integer) {
            int64_t *own = (int64_t *)step->own + j * step->rows;
            integer *theirs = (integer *)programs + j * step->leading;
            for (int64_t i = 0; i < step->rows; i++) {
                if (inwards)
                    own[i] = theirs[i];
                else
                    theirs[i] = (integer)own[i];
            }
        } else {
            double *own = (double *)step->own + j * step->rows;
            double *theirs = (double *)programs + j * step->leading;
            memcpy(inwards ? own : theirs, inwards ? theirs : own, step->rows * sizeof(double));
        }
    }
}

/* Returns the sign of IFAIL; or 2 if a value is not as planned, 3 if an array has moved. */
int nag_e04_load(void *plan, void **addresses)
{
    int ifail = 1;
    for (const struct step *step = plan; step->action != END; step++) {
        void *programs = addresses[step->argument];
        if (step->action == SAME_BYTES && memcmp(programs, step->own, step->rows) != 0)
            return 2;
        if (step->action == SAME_ADDRESS && programs != step->own)
            return 3;
        if (step->action == ADDRESS)
            *(void **)step->own = programs;
        else if (step->action == IFAIL)
            ifail = (*(integer *)programs > 0) - (*(integer *)programs < 0);
        else if (step->action >= INPUT)
            copy(step, programs, 1);
    }
    return ifail;
}

void nag_e04_unload(void *plan, void **addresses, double iter, double objf, double ifail)
{
    double results[] = {iter, objf, ifail};
    for (const struct step *step = plan; step->action != END; step++) {
        void *programs = addresses[step->argument];
        if (step->action == OUTPUT)
            copy(step, programs, 0);
        else if (step->action == RESULT && !step->is_integer)
            *(double *)programs = results[step->rows];
        else if (step->action == RESULT && *(integer *)programs != (integer)results[step->rows])
            *(integer *)programs = (integer)results[step->rows];
    }
}

/* The fixed part of the library's C file: start Python once, then pass each call to it.
   glue.py puts PYTHON_EXECUTABLE and PYTHON_PRELUDE before this text and the entry points after it. */

#include <Python.h>
#include <fenv.h>
#include <pthread.h>
#include <unistd.h>

enum { TROUBLE = 2 };

/* cffi defines this, to run the function that bridge.install returns. */
int nag_e04_dispatch(char *routine, void **addresses, size_t *lengths, double *value);

static void give_up(const char *cause)
{
    fprintf(stderr, "nag-e04: cannot start Python from %s: %s.\n"
                    "Link the program again with the flags from `nag-e04 link-flags`.\n",
            PYTHON_EXECUTABLE, cause);
    exit(TROUBLE);
}

/* Naming the executable makes Python find its virtual environment. The isolated configuration
   ignores PYTHONPATH and the current folder, and leaves signals and the locale to the program. */
static void start_python(void)
{
    if (Py_IsInitialized())
        return;
    if (access(PYTHON_EXECUTABLE, X_OK) != 0)
        give_up("it is no longer there");
    PyPreConfig preconfig;
    PyPreConfig_InitIsolatedConfig(&preconfig);
    preconfig.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&preconfig);
    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.buffered_stdio = 0;
    if (!PyStatus_Exception(status))
        status = PyConfig_SetBytesString(&config, &config.program_name, PYTHON_EXECUTABLE);
    if (!PyStatus_Exception(status))
        status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status))
        give_up(status.err_msg ? status.err_msg : "it stopped");
    if (PyRun_SimpleString(PYTHON_PRELUDE) != 0)
        give_up("its search path could not be set");
    PyEval_SaveThread();
}

/* The program's floating-point traps and flags are put aside for the call. The dispatcher returns
   one more than the exit status that it wants, since cffi returns 0 if it cannot run at all. */
static double enter(char *routine, void **addresses, size_t *lengths)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    double value = 0.0;
    fenv_t environment;
    feholdexcept(&environment);
    fesetround(FE_TONEAREST);
    pthread_once(&once, start_python);
    int outcome = nag_e04_dispatch(routine, addresses, lengths, &value);
    fesetenv(&environment);
    if (outcome == 0)
        give_up("nag_e04 could not be imported");
    if (outcome > 1)
        exit(outcome - 1); /* which flushes the program's units */
    return value;
}

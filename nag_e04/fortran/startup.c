/* Start Python once, then pass each call to it. glue.py puts the macros PYTHON_EXECUTABLE and
   PYTHON_PRELUDE before this text, and the entry points after it. */

#include <dlfcn.h>
#include <fenv.h>
#include <signal.h>
#include <unistd.h>

/* cffi defines this, to run the function that bridge.install returns. */
int nag_e04_dispatch(char *routine, void **addresses, size_t *lengths, double *value);

static void cannot_start(const char *cause, const char *advice)
{
    fprintf(stderr, "nag-e04: cannot start Python from %s: %s.\n%s", PYTHON_EXECUTABLE, cause, advice);
    exit(TROUBLE);
}

/* Python's extension modules look for its symbols in the global scope, where a plain dlopen of this
   library has not put them. Nor can Python be unloaded again. */
static void share_symbols(void)
{
    Dl_info python, library;
    if (dladdr((void *)Py_IsInitialized, &python))
        dlopen(python.dli_fname, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);
    if (dladdr((void *)share_symbols, &library))
        dlopen(library.dli_fname, RTLD_LAZY | RTLD_NODELETE | RTLD_NOLOAD);
}

/* Python's signal module takes over Ctrl-C when it is first imported. Do that now, and take it back. */
static void leave_interrupts_alone(void)
{
    struct sigaction programs;
    sigaction(SIGINT, NULL, &programs);
    Py_XDECREF(PyImport_ImportModule("_signal"));
    PyErr_Clear();
    sigaction(SIGINT, &programs, NULL);
}

/* Naming the executable makes Python find its virtual environment. The isolated configuration
   ignores PYTHONPATH and the current folder, and leaves signals and the locale to the program. */
static void initialise(void)
{
    if (access(PYTHON_EXECUTABLE, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
        cannot_start("it is no longer there",
                     "Link the program again with the flags from `nag-e04 link-flags`.\n");
    if (access(PYTHON_EXECUTABLE, X_OK) != 0)
        cannot_start(strerror(errno), "");
    share_symbols();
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
        cannot_start(status.err_msg ? status.err_msg : "it stopped", "");
    leave_interrupts_alone();
    PyEval_SaveThread();
}

/* The prelude imports the package, and leaves in `failure` what to say if it cannot. */
static void start_python(void)
{
    if (!Py_IsInitialized())
        initialise();
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *names = Py_BuildValue("{sO}", "__builtins__", PyEval_GetBuiltins());
    if (!names || !PyRun_String(PYTHON_PRELUDE, Py_file_input, names, names))
        cannot_start("it has too little memory, or its standard library is damaged", "");
    PyObject *failure = PyDict_GetItemString(names, "failure");
    if (failure) {
        fprintf(stderr, "nag-e04: %s\n", PyUnicode_AsUTF8(failure));
        exit(TROUBLE);
    }
    PyGILState_Release(state);
}

/* The program's floating-point traps and flags are put aside for the call. The dispatcher returns
   one more than the exit status that it wants, since cffi returns 0 if it cannot run at all. */
static double enter(char *routine, const char *roles, void **addresses, size_t *lengths)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    double value = 0.0;
    check_integers(routine, roles, addresses);
    fenv_t environment;
    feholdexcept(&environment);
    fesetround(FE_TONEAREST);
    pthread_once(&once, start_python);
    int outcome = nag_e04_dispatch(routine, addresses, lengths, &value);
    fesetenv(&environment);
    if (outcome == 0)
        cannot_start("the library could not be joined to it", "");
    if (outcome > 1)
        exit(outcome - 1); /* which flushes the program's units */
    return value;
}

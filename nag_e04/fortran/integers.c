/* Stop a program whose INTEGERs are not as wide as the library's. glue.py defines the type `integer`,
   and WIDTH_DECLARED if the user has said that they have 32 bits.

   Nothing in a call states their width, so it is inferred. Each argument has a role:
       i  a scalar input that fits in 32 bits       f  IFAIL
       o  any other INTEGER scalar or array         -  not an INTEGER */

#include <ctype.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum { TROUBLE = 2, CONVINCING = 5, NEAR_THE_STACK = 64 << 20 };

/* A 64-bit integer is aligned, and the upper half of a small one repeats its sign. */
static int could_be_wide(const char *roles, void **addresses)
{
    for (int k = 0; roles[k]; k++)
        if (roles[k] != '-' && (uintptr_t)addresses[k] % 8 != 0)
            return 0;
    for (int k = 0; roles[k]; k++) {
        if (roles[k] != 'i' && roles[k] != 'f')
            continue;
        int64_t value = *(int64_t *)addresses[k];
        int32_t lower = (int32_t)value;
        if (value != lower && (roles[k] == 'i' || (lower >= -1 && lower <= 1)))
            return 0;
    }
    return 1;
}

/* A 32-bit integer looks wide if zeros happen to follow it. On the heap they often do; among a program's
   variables and constants, seldom several times in one call. A negative value is better evidence. */
static int evidence_of_width(const char *roles, void **addresses)
{
    int evidence = 0;
    for (int k = 0; roles[k]; k++) {
        int counts = roles[k] == 'i' || roles[k] == 'f';
        for (int j = 0; j < k; j++)
            counts &= addresses[j] != addresses[k];
        if (!counts)
            continue;
        Dl_info owner;
        if (*(int64_t *)addresses[k] < 0)
            evidence += CONVINCING - 1;
        else if ((uintptr_t)addresses[k] - (uintptr_t)&owner < NEAR_THE_STACK || dladdr(addresses[k], &owner))
            evidence += 1;
    }
    return evidence;
}

/* Our flags, and -g too, make gfortran record its options in the executable. */
static int compiled_wide;

static void read_recorded_options(void)
{
    static const char option[] = " -fdefault-integer-8";
    int file = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return;
    off_t size = lseek(file, 0, SEEK_END);
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (bytes == MAP_FAILED)
        return;
    compiled_wide = memmem(bytes, size, option, sizeof option - 1) != NULL;
    munmap(bytes, size);
}

static void refuse_integers(const char *routine, int bits, const char *advice)
{
    fputs("nag-e04: ", stderr);
    for (; *routine; routine++)
        fputc(toupper(*routine), stderr);
    fprintf(stderr, " was called with %d-bit integers, but the library that was linked takes %d-bit ones.\n%s\n",
            bits, 96 - bits, advice);
    exit(TROUBLE);
}

static void check_integers(const char *routine, const char *roles, void **addresses)
{
    if (sizeof(integer) == 8) {
        if (!could_be_wide(roles, addresses))
            refuse_integers(routine, 32, "Compile with -fdefault-integer-8, or link with the flags from "
                                         "`nag-e04 link-flags` without --integer-8.");
    } else if (!WIDTH_DECLARED && could_be_wide(roles, addresses)) {
        static pthread_once_t once = PTHREAD_ONCE_INIT;
        int evidence = evidence_of_width(roles, addresses);
        if (evidence > 0)
            pthread_once(&once, read_recorded_options);
        if (evidence >= (compiled_wide ? 1 : CONVINCING))
            refuse_integers(routine, 64, "Link with the flags from `nag-e04 link-flags --integer-8`. "
                                         "(If they do have 32 bits, say --integer-4 instead.)");
    }
}

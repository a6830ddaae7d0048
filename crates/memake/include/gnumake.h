/* What memake offers to a shared object that a makefile loads with `load`.
 *
 * The names and layouts are those of GNU make 4.4.1's interface, so one object works with both programs.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef MEMAKE_GNUMAKE_H
#define MEMAKE_GNUMAKE_H

#ifdef __cplusplus
extern "C" {
#endif

/* A line of a file, for messages. */
typedef struct {
    const char *filenm;
    unsigned long lineno;
} gmk_floc;

/* A make function. argv[argc] is null. It returns null, or a string from gmk_alloc that make then frees. */
typedef char *(*gmk_func_ptr)(const char *name, unsigned int argc, char **argv);

/* The function gets its arguments expanded, or as they were written. */
#define GMK_FUNC_DEFAULT 0
#define GMK_FUNC_NOEXPAND 1

/* Makes $(name ...) call `function`. The counts go up to 255, and a max_args of 0 allows any number. */
void gmk_add_function(const char *name, gmk_func_ptr function, unsigned int min_args, unsigned int max_args,
                      unsigned int flags);

/* The expansion of `text`. Pass it to gmk_free, or return it from a make function. */
char *gmk_expand(const char *text);

/* Reads `text` as part of the makefile. Messages name `where`, or the current line if that is null. */
void gmk_eval(const char *text, const gmk_floc *where);

/* Memory that can pass between make and the object. Make exits if there is none. */
char *gmk_alloc(unsigned int size);
void gmk_free(char *memory);

#ifdef __cplusplus
}
#endif

#endif

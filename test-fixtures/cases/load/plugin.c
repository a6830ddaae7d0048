#include <stdio.h>
#include <string.h>

#include <gnumake.h>

int plugin_is_GPL_compatible;
static int setups;

static char *show(const char *name, unsigned int argc, char **argv) {
    char *text = gmk_alloc(1000);
    sprintf(text, "%s/%u", name, argc);
    for (; *argv; argv++)
        strcat(strcat(text, "|"), *argv);
    return text;
}

static char *expand(const char *name, unsigned int argc, char **argv) { return gmk_expand(argv[0]); }

static char *read_elsewhere(const char *name, unsigned int argc, char **argv) {
    gmk_floc place = {"elsewhere", 7};
    gmk_eval(argv[0], &place);
    return NULL;
}

int plugin_gmk_setup(const gmk_floc *place) {
    printf("version %d, set-up %d, from %s:%lu\n", VERSION, ++setups, place->filenm, place->lineno);
    gmk_add_function("show", show, 0, 0, GMK_FUNC_DEFAULT);
    gmk_add_function("pair", show, 2, 2, GMK_FUNC_DEFAULT);
    gmk_add_function("quoted", show, 0, 0, GMK_FUNC_NOEXPAND);
    gmk_add_function("expand", expand, 1, 1, GMK_FUNC_NOEXPAND);
    gmk_add_function("read-elsewhere", read_elsewhere, 1, 1, GMK_FUNC_DEFAULT);
    return 1;
}

int refuse(const gmk_floc *place) { return 0; }
int pin(const gmk_floc *place) { return -1; }

int bad_name(const gmk_floc *place) {
    gmk_add_function("two words", show, 0, 0, 0);
    return 1;
}

int bad_counts(const gmk_floc *place) {
    gmk_add_function("backwards", show, 2, 1, 0);
    return 1;
}

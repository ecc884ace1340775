/* The little of SQLite's stable C interface that `_sqlite.pyx` needs. It is declared here and found
   at run time, so that a build needs neither SQLite's headers nor its library. */
#pragma once
#include <stdint.h>

enum { GS_OK = 0, GS_NOMEM = 7, GS_UTF8 = 1, GS_DIRECTONLY = 0x80000 };
enum { GS_INTEGER = 1, GS_FLOAT, GS_TEXT, GS_BLOB, GS_NULL };

/* sqlite3_vtab, sqlite3_vtab_cursor, and version 0 of sqlite3_module. */
typedef struct { const void *module; int references; char *error; } gs_table;
typedef struct { gs_table *table; } gs_cursor;
typedef struct {
    int version;
    void *create, *connect, *best_index, *disconnect, *destroy;
    void *open, *close, *filter, *next, *eof, *column, *rowid;
    void *update, *begin, *sync, *commit, *rollback, *find_function, *rename;
} gs_module;

typedef struct {
    int (*auto_extension)(void *);
    int (*create_module)(void *, const char *, gs_module *, void *);
    int (*declare_vtab)(void *, const char *);
    int (*create_function)(void *, const char *, int, int, void *, void *, void *, void *);
    void (*result_int64)(void *, int64_t);
    void (*result_double)(void *, double);
    void (*result_text)(void *, const char *, int, void *);
    void (*result_blob)(void *, const char *, int, void *);
    void (*result_error_nomem)(void *);
    int (*value_type)(void *);
    int64_t (*value_int64)(void *);
    double (*value_double)(void *);
    const char *(*value_text)(void *);
    const char *(*value_blob)(void *);
    int (*value_bytes)(void *);
} gs_api;

/* A function of a library that is loaded already, or of one that it depends on. */
#ifdef _WIN32
#include <windows.h>
static void *gs_symbol(const char *library, const char *name) {
    HMODULE handle = GetModuleHandleA("sqlite3.dll");
    return handle ? (void *)GetProcAddress(handle, name) : NULL;
}
#else
#include <dlfcn.h>
static void *gs_symbol(const char *library, const char *name) {
    void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    return handle ? dlsym(handle, name) : NULL;
}
#endif

static int gs_find_api(gs_api *api, const char *library) {
#define FIND(name) (*(void **)&api->name = gs_symbol(library, "sqlite3_" #name))
    return FIND(auto_extension) && FIND(create_module) && FIND(declare_vtab)
        && FIND(create_function) && FIND(result_int64) && FIND(result_double)
        && FIND(result_text) && FIND(result_blob) && FIND(result_error_nomem)
        && FIND(value_type) && FIND(value_int64) && FIND(value_double)
        && FIND(value_text) && FIND(value_blob) && FIND(value_bytes);
#undef FIND
}

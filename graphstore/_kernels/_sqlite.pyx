"""Arrays into SQLite and out of it, with no Python object for each value.

This is an extension of the SQLite that Python has loaded already, since a second copy in the
process would break file locking. An equipped connection has two more things:

- the table `_gs_feed`, whose rows are those of the thread's current `Feed`;
- the function `_gs_collect(...)`, which hands its arguments to the thread's current `Collector`.

The module is loaded with every connection, so it imports NumPy only where it makes arrays.
"""

from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree, PyMem_RawRealloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from graphstore._kernels.common cimport address_of

cdef extern from "Python.h" nogil:
    ctypedef struct Py_tss_t:
        pass

    Py_tss_t* PyThread_tss_alloc()
    int PyThread_tss_create(Py_tss_t* slot)
    void* PyThread_tss_get(Py_tss_t* slot)
    int PyThread_tss_set(Py_tss_t* slot, void* value)


cdef extern from "sqlite_api.h" nogil:
    enum:
        OK "GS_OK"
        NO_MEMORY "GS_NOMEM"
        UTF8 "GS_UTF8"
        DIRECT_ONLY "GS_DIRECTONLY"
        INTEGER "GS_INTEGER"
        FLOAT "GS_FLOAT"
        TEXT "GS_TEXT"
        BLOB "GS_BLOB"
        NOTHING "GS_NULL"

    ctypedef struct gs_table:
        pass

    ctypedef struct gs_cursor:
        pass

    ctypedef struct gs_module:
        void* connect
        void* best_index
        void* disconnect
        void* open
        void* close
        void* filter
        void* next
        void* eof
        void* column
        void* rowid

    ctypedef struct gs_api:
        int (*auto_extension)(void* entry) noexcept nogil
        int (*create_module)(void* db, const char*, gs_module*, void*) noexcept nogil
        int (*declare_vtab)(void* db, const char* sql) noexcept nogil
        int (*create_function)(
            void* db, const char*, int, int, void*, void* call, void*, void*
        ) noexcept nogil
        void (*result_int64)(void* context, int64_t) noexcept nogil
        void (*result_double)(void* context, double) noexcept nogil
        void (*result_text)(void* context, const char*, int, void*) noexcept nogil
        void (*result_blob)(void* context, const char*, int, void*) noexcept nogil
        void (*result_error_nomem)(void* context) noexcept nogil
        int (*value_type)(void* value) noexcept nogil
        int64_t (*value_int64)(void* value) noexcept nogil
        double (*value_double)(void* value) noexcept nogil
        const char* (*value_text)(void* value) noexcept nogil
        const char* (*value_blob)(void* value) noexcept nogil
        int (*value_bytes)(void* value) noexcept nogil

    bint gs_find_api(gs_api* api, const char* library)


cdef enum:
    WIDTH = 10  # Of `_gs_feed`.


cdef struct Cell:
    int32_t kind
    int32_t size  # Of a text or a BLOB.
    int64_t value  # An integer, a float's bits, or where the bytes lie.


cdef gs_api api
cdef gs_module feed_module


cdef Py_tss_t* thread_slot() except NULL:
    cdef Py_tss_t* slot = PyThread_tss_alloc()
    if slot == NULL or PyThread_tss_create(slot):
        raise MemoryError()
    return slot


cdef Py_tss_t* being_equipped = thread_slot()
cdef Py_tss_t* current_feed = thread_slot()
cdef Py_tss_t* current_collector = thread_slot()


# Equipping a connection.

def link(bytes library):
    """Find SQLite's functions in a loaded library, or with None in the program. True if done."""
    feed_module.connect, feed_module.disconnect = <void*> connect, <void*> release
    feed_module.open, feed_module.close = <void*> open_cursor, <void*> release
    feed_module.best_index, feed_module.filter = <void*> best_index, <void*> rewind
    feed_module.next, feed_module.eof = <void*> advance, <void*> is_at_end
    feed_module.column, feed_module.rowid = <void*> serve, <void*> row_number
    return gs_find_api(&api, <const char*> NULL if library is None else <const char*> library)


def equipped(open_connection):
    """What `open_connection()` returns, and whether it could be equipped.

    SQLite tells its automatic extensions of each new connection, even where Python may not load
    extensions. Ours leaves alone all but this one.
    """
    cdef bint worked = False
    if api.auto_extension(<void*> equip) == OK:
        PyThread_tss_set(being_equipped, &worked)
    try:
        connection = open_connection()
    finally:
        PyThread_tss_set(being_equipped, NULL)
    return connection, worked


cdef int equip(void* db, char** error, void* routines) noexcept nogil:
    cdef bint* worked = <bint*> PyThread_tss_get(being_equipped)
    if worked != NULL:
        worked[0] = api.create_module(db, "_gs_feed", &feed_module, NULL) == OK and (
            api.create_function(
                db, "_gs_collect", -1, UTF8 | DIRECT_ONLY, NULL, <void*> collect, NULL, NULL
            ) == OK
        )
    return OK


# Feeding.

cdef enum Layout:
    INT32, INT64, FLOAT64, CELLS, TEXTS


cdef struct Source:
    Layout layout
    const void* values
    const char* text  # For TEXTS, whose `values` are offsets into it.


cdef struct Rows:
    int64_t size
    Source columns[WIDTH]


cdef struct Cursor:
    gs_cursor base
    Rows* rows
    int64_t at


cdef class Feed:
    """Within a `with` block, the rows of `_gs_feed`. A statement must end within the block.

    A column is a NumPy array, or an Arrow array of large strings, of which the empty are NULL.
    """

    cdef Rows rows
    cdef list kept  # What `rows` points into.
    cdef void* outer

    def __init__(self, columns):
        import numpy as np

        cdef Source* source
        if len(columns) > WIDTH:
            raise ValueError("too many columns")
        self.kept, self.rows.size = [], len(columns[0])
        for place, column in enumerate(columns):
            source = &self.rows.columns[place]
            if len(column) != self.rows.size:
                raise ValueError("the columns differ in length")
            if not isinstance(column, np.ndarray):
                _, offsets, text = column.buffers()
                source.layout, values = TEXTS, np.frombuffer(offsets, np.int64)[column.offset :]
                source.text = <const char*> address_of(np.frombuffer(text or b"", np.uint8))
                self.kept.append(text)
            elif column.dtype == object:
                self.kept.append(column.tolist())
                source.layout, values = CELLS, as_cells(self.kept[len(self.kept) - 1])
            elif column.dtype.kind == "f":
                source.layout, values = FLOAT64, np.ascontiguousarray(column, np.float64)
            elif column.dtype == np.int32:
                source.layout, values = INT32, np.ascontiguousarray(column)
            else:
                source.layout, values = INT64, np.ascontiguousarray(column, np.int64)
            source.values = address_of(values)
            self.kept.append(values)

    def __enter__(self):
        self.outer = PyThread_tss_get(current_feed)
        PyThread_tss_set(current_feed, &self.rows)

    def __exit__(self, *_):
        PyThread_tss_set(current_feed, self.outer)


cdef object as_cells(list values):
    """The cells point into the values, and so last as long as the list does."""
    import numpy as np

    room = np.empty(len(values) * sizeof(Cell), np.uint8)
    cdef Cell* cell = <Cell*> address_of(room)
    cdef Py_ssize_t size
    cdef double number
    for value in values:
        size = 0
        if isinstance(value, str):
            cell.kind, cell.value = TEXT, <int64_t> PyUnicode_AsUTF8AndSize(value, &size)
        elif isinstance(value, int):
            cell.kind, cell.value = INTEGER, value
        elif isinstance(value, float):
            cell.kind, number = FLOAT, value
            memcpy(&cell.value, &number, 8)
        elif value is None:
            cell.kind = NOTHING
        else:
            cell.kind, cell.value, size = BLOB, <int64_t> PyBytes_AsString(value), len(value)
        cell.size = <int32_t> min(size, 0x7FFFFFFF)  # SQLite refuses so long a value.
        cell += 1
    return room


cdef int connect(
    void* db, void* extra, int count, void* arguments, void** table, char** error
) noexcept nogil:
    cdef int code = api.declare_vtab(
        db,
        "CREATE TABLE x (column1, column2, column3, column4, column5, "
        "column6, column7, column8, column9, column10)",
    )
    if code != OK:
        return code
    table[0] = PyMem_RawCalloc(1, sizeof(gs_table))
    return NO_MEMORY if table[0] == NULL else OK


cdef int open_cursor(void* table, void** cursor) noexcept nogil:
    cursor[0] = PyMem_RawCalloc(1, sizeof(Cursor))
    return NO_MEMORY if cursor[0] == NULL else OK


cdef int release(void* block) noexcept nogil:
    PyMem_RawFree(block)
    return OK


cdef int best_index(void* table, void* question) noexcept nogil:
    return OK  # There is only the full scan.


cdef int rewind(Cursor* cursor, int plan, const char* name, int count, void* values) noexcept nogil:
    cursor.rows, cursor.at = <Rows*> PyThread_tss_get(current_feed), 0
    return OK


cdef int advance(Cursor* cursor) noexcept nogil:
    cursor.at += 1
    return OK


cdef int is_at_end(Cursor* cursor) noexcept nogil:
    return cursor.rows == NULL or cursor.at >= cursor.rows.size


cdef int row_number(Cursor* cursor, int64_t* number) noexcept nogil:
    number[0] = cursor.at
    return OK


cdef int serve(Cursor* cursor, void* context, int place) noexcept nogil:
    """To give no result is to give NULL."""
    cdef Source* source = &cursor.rows.columns[place]
    cdef const int64_t* wide = <const int64_t*> source.values + cursor.at
    if source.values == NULL:
        return OK
    if source.layout == INT64:
        api.result_int64(context, wide[0])
    elif source.layout == INT32:
        api.result_int64(context, (<const int32_t*> source.values)[cursor.at])
    elif source.layout == FLOAT64:
        api.result_double(context, (<const double*> source.values)[cursor.at])
    elif source.layout == CELLS:
        serve_cell(<const Cell*> source.values + cursor.at, context)
    elif wide[1] > wide[0]:
        api.result_text(context, source.text + wide[0], min(wide[1] - wide[0], 0x7FFFFFFF), NULL)
    return OK


cdef inline void serve_cell(const Cell* cell, void* context) noexcept nogil:
    cdef double number
    if cell.kind == TEXT:
        api.result_text(context, <const char*> cell.value, cell.size, NULL)
    elif cell.kind == INTEGER:
        api.result_int64(context, cell.value)
    elif cell.kind == FLOAT:
        memcpy(&number, &cell.value, 8)
        api.result_double(context, number)
    elif cell.kind == BLOB:
        api.result_blob(context, <const char*> cell.value, cell.size, NULL)


# Collecting.

cdef struct Collected:
    int width
    int64_t page, rows, room
    Cell* cells  # Row after row.
    char* text
    int64_t text_used, text_room


cdef class Collector:
    """Within a `with` block, it takes the rows that `_gs_collect` is called with.

    That function is true for every `page`-th row, so that a query which has it as its condition
    pauses now and then for a `take`.
    """

    cdef Collected held
    cdef void* outer

    def __cinit__(self, int width, int64_t page):
        self.held.width, self.held.page = width, page

    def __dealloc__(self):
        PyMem_RawFree(self.held.cells)
        PyMem_RawFree(self.held.text)

    def __len__(self):
        return self.held.rows

    def __enter__(self):
        self.outer = PyThread_tss_get(current_collector)
        PyThread_tss_set(current_collector, &self.held)

    def __exit__(self, *_):
        PyThread_tss_set(current_collector, self.outer)

    def take(self):
        """The rows so far as an array for each column: of integers, of floats, or of objects."""
        columns = [self.column(place) for place in range(self.held.width)]
        self.held.rows = self.held.text_used = 0
        return columns

    cdef object column(self, int place):
        import numpy as np

        cdef int64_t row, size = self.held.rows
        cdef Cell* cells = self.held.cells + place
        cdef int width = self.held.width, kinds = 0
        numbers = np.empty(size, np.int64)
        cdef int64_t[::1] number = numbers
        for row in range(size):
            number[row] = cells[row * width].value
            kinds |= 1 << cells[row * width].kind
        if kinds == 1 << INTEGER:
            return numbers
        if kinds == 1 << FLOAT:
            return numbers.view(np.float64)
        objects = np.empty(size, object)
        cdef object[::1] made = objects
        for row in range(size):
            made[row] = self.as_object(cells + row * width)
        return objects

    cdef object as_object(self, Cell* cell):
        cdef double number
        if cell.kind == TEXT:
            return PyUnicode_DecodeUTF8(self.held.text + cell.value, cell.size, NULL)
        if cell.kind == INTEGER:
            return cell.value
        if cell.kind == FLOAT:
            memcpy(&number, &cell.value, 8)
            return number
        if cell.kind == BLOB:
            return PyBytes_FromStringAndSize(self.held.text + cell.value, cell.size)
        return None


cdef void collect(void* context, int count, void** values) noexcept nogil:
    cdef Collected* held = <Collected*> PyThread_tss_get(current_collector)
    cdef int place
    if held == NULL or count != held.width:
        return
    if not make_room(<void**> &held.cells, &held.room, (held.rows + 1) * count * sizeof(Cell)):
        api.result_error_nomem(context)
        return
    for place in range(count):
        if not keep(held, values[place], held.cells + held.rows * count + place):
            api.result_error_nomem(context)
            return
    held.rows += 1
    api.result_int64(context, held.rows % held.page == 0)


cdef inline bint keep(Collected* held, void* value, Cell* cell) noexcept nogil:
    cdef double number
    cdef const char* text
    cell.kind = api.value_type(value)
    if cell.kind == INTEGER:
        cell.value = api.value_int64(value)
    elif cell.kind == FLOAT:
        number = api.value_double(value)
        memcpy(&cell.value, &number, 8)
    elif cell.kind != NOTHING:
        text = api.value_text(value) if cell.kind == TEXT else api.value_blob(value)
        cell.value, cell.size = held.text_used, api.value_bytes(value)
        if not make_room(<void**> &held.text, &held.text_room, held.text_used + cell.size + 1):
            return False
        if cell.size:
            if text == NULL:
                return False
            memcpy(held.text + held.text_used, text, cell.size)
        held.text_used += cell.size
    return True


cdef inline bint make_room(void** block, int64_t* room, int64_t needed) noexcept nogil:
    cdef void* larger
    if needed > room[0]:
        larger = PyMem_RawRealloc(block[0], 2 * needed)
        if larger == NULL:
            return False
        block[0], room[0] = larger, 2 * needed
    return True

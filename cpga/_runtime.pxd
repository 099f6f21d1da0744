from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer

cdef extern from "_system.h" nogil:
    double clock "cpga_clock"() noexcept
    void pause "cpga_pause"(int tries) noexcept
    int load "cpga_load"(int* x) noexcept
    void store "cpga_store"(int* x, int value) noexcept
    int swap "cpga_swap"(int* x, int value) noexcept


cdef class Watch:
    cdef int stop              # set once, by any thread
    cdef unsigned long owner   # the thread that receives signals
    cdef double due            # when the owner next looks for a signal
    cdef object error
    cdef public object tick    # called about ten times a second, or None
    cdef bint interrupted(self) noexcept nogil
    cdef void fail(self, object error) noexcept
    cdef void exhausted(self) noexcept nogil
    cpdef check(self)


cdef class Scratch:
    cdef Watch watch
    cdef void* data
    cdef size_t size
    # Room for at least `count` items, keeping the contents. NULL if memory ran out.
    cdef double* doubles(self, size_t count) noexcept nogil
    cdef int* ints(self, size_t count) noexcept nogil


cdef inline void* address(object array) except? NULL:
    """The first item of a contiguous array. The caller keeps the array alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* first = view.buf
    PyBuffer_Release(&view)
    return first


cdef inline double* aligned(double* x) noexcept nogil:
    """The first of x[0] to x[3] at which a vector of four lies within one cache line."""
    return x + (-<size_t>x % 32) // sizeof(double)

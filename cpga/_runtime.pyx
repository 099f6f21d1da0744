"""What code without the GIL needs: a way to be stopped, a way to fail, and working memory."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, realloc

cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()


cdef class Watch:
    """Shared by all threads of one computation. The first error stops them; check() raises it."""

    def __init__(self):
        self.owner = PyThread_get_thread_ident()
        self.due = clock() + 0.1

    cdef bint interrupted(self) noexcept nogil:
        if load(&self.stop):
            return True
        if PyThread_get_thread_ident() != self.owner or clock() < self.due:
            return False
        with gil:
            try:
                PyErr_CheckSignals()
                if self.tick is not None:
                    self.tick()
            except BaseException as error:
                self.fail(error)
        self.due = clock() + 0.1
        return load(&self.stop)

    cdef void fail(self, object error) noexcept:
        if self.error is None:
            self.error = error
        store(&self.stop, 1)

    cdef void exhausted(self) noexcept nogil:
        with gil:
            self.fail(MemoryError("cpga ran out of memory: lower pop_size or max_changepoints."))

    cpdef check(self):
        if self.error is not None:
            raise self.error


cdef class Scratch:
    """A buffer that only grows, so that a loop stops allocating once it has seen its largest case."""

    def __init__(self, Watch watch):
        self.watch = watch

    def __dealloc__(self):
        free(self.data)

    cdef double* doubles(self, size_t count) noexcept nogil:
        cdef void* larger
        if count > self.size or self.data == NULL:
            count += count // 4 + 16
            larger = realloc(self.data, count * sizeof(double))
            if larger == NULL:
                self.watch.exhausted()
                return NULL
            self.data, self.size = larger, count
        return <double*>self.data

    cdef int* ints(self, size_t count) noexcept nogil:
        return <int*>self.doubles(count // 2 + 1)

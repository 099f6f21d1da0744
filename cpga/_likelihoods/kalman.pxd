from cpga._runtime cimport Scratch


cdef class Kalman(Whitened):
    cdef Scratch gain_memory

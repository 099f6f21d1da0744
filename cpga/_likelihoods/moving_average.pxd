from cpga._numerics.compiled cimport MAX_LAG
from cpga._runtime cimport Scratch


cdef class MovingAverage(Whitened):
    cdef int memory             # steps after which the filter has forgotten its input
    cdef double* impulse        # of 1 / theta(B)
    cdef double* step           # of the whole filter
    cdef double* ramp
    cdef double* first          # two more series of working space
    cdef double* second
    cdef int early              # regime columns that the presample reaches
    cdef double* loadings       # r rows: the presample's whitened products with those and the border
    cdef double omega[MAX_LAG * MAX_LAG]
    cdef double gram[MAX_LAG * MAX_LAG]   # G = H'H
    cdef double root[MAX_LAG * MAX_LAG]   # C, with C C' = (Omega^-1 + G)^-1
    cdef Scratch series_memory, loading_memory

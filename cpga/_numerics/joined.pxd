cdef class JoinedEquations(NormalEquations):
    # The equations of a level and a slope for each regime, under the constraint that the lines meet.
    cdef const int* bounds       # as in Regimes; set before reduce()
    cdef NormalEquations knots   # the same in the line's values at the regimes' ends

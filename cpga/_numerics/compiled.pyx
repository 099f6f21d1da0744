"""Linear algebra, the algebra of ARMA filters, a sequential scan, and two robust fits."""

include "arma.pxi"
include "normal_equations.pxi"
include "joined.pxi"
include "focus.pxi"
include "spikes.pxi"
include "student.pxi"
include "harmonics.pxi"

"""Linear algebra, the algebra of ARMA filters, and a sequential scan."""

include "arma.pxi"
include "normal_equations.pxi"
include "joined.pxi"
include "focus.pxi"

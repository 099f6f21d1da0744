"""Linear algebra and the algebra of ARMA filters."""

include "arma.pxi"
include "normal_equations.pxi"
include "joined.pxi"

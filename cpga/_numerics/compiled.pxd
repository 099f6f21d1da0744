include "arma.pxd"
include "normal_equations.pxd"
include "joined.pxd"

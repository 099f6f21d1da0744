include "regression.pxd"

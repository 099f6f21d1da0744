# Only Cython calls this module: see arma.pxd.

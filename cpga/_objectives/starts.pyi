# Only Cython calls this module: see starts.pxd.

"""Likelihood plus penalty, as a search sees it, and the guides that approximate that."""

include "regression.pxi"
include "two_step.pxi"
include "mean_guides.pxi"
include "level_guide.pxi"
include "line_guides.pxi"
include "variance.pxi"

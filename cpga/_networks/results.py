"""A network's answers, as users see them."""

import pandas as pd

from cpga._batches.results import Results
from cpga._networks.report import NetworkReport, adjusted


class NetworkResults(Results):
    """The result of `homogenize`: `Results` by station, with the adjusted records.

    See Also
    --------
    homogenize : Find the stations' breaks.

    Examples
    --------
    >>> import cpga
    >>> import pandas as pd
    >>> region = cpga.ts_sim(100, sigma=3, seed=9)
    >>> frame = pd.DataFrame({k: region + cpga.ts_sim(100, seed=k) for k in range(4)})
    >>> cpga.homogenize(frame).adjusted.shape
    (100, 4)
    """

    _report = NetworkReport

    @property
    def adjusted(self) -> pd.DataFrame:
        """Each record moved to its latest level. A station that was skipped is left as it was."""
        return adjusted(self._batch)

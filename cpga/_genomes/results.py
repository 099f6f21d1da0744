"""A genome's answers, as users see them."""

import os

from cpga._batches.results import Results
from cpga._docstrings import documented
from cpga._genomes import segments
from cpga._genomes.report import GenomeReport
from cpga._output import write_text


class GenomeResults(Results):
    """The result of `segment`: `Results` by chromosome, which can be written as segments.

    See Also
    --------
    segment : Segment a genome.

    Examples
    --------
    >>> import cpga
    >>> list(cpga.segment(cpga.ts_sim(100, seed=1), ["chr1"] * 100))
    ['chr1']
    """

    _report = GenomeReport

    @documented()
    def to_seg(self, path: str | os.PathLike[str]) -> None:
        """Write the segments as a SEG file, as IGV reads it.

        $parameters
        """
        write_text(path, segments.seg_text(self._batch))

    @documented()
    def to_cns(self, path: str | os.PathLike[str]) -> None:
        """Write the segments as CNVkit's table, with their genes, probes and weights.

        $parameters
        """
        write_text(path, segments.cns_text(self._batch))

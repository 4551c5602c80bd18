"""The report of measured folders."""

from cracklife.imaging._batch import Batch
from cracklife.report._page import Section


def gallery(batch: Batch) -> Section:
    """Each view beside its overlay."""
    return Section("Views", table=batch.views[["file", "crack_area"]])

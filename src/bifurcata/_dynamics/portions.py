"""Progress through work that is done in parts."""

from bifurcata._runtime.batch import Progress


def portion(progress: Progress, first: float, stop: float, total: float) -> Progress:
    """A progress function for the part from `first` to `stop` of the `total`."""
    if progress is None:
        return None
    return lambda fraction: progress((first + fraction * (stop - first)) / total)

"""Failures that are not the fault of the input."""


class StudyError(RuntimeError):
    """The work could not go on: a cluster, a disk or a download failed. What was stored is safe."""

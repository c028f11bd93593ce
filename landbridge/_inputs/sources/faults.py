"""Why a pull failed, and whether trying again could help."""

from landbridge._settings.sources import Source


class SourceError(Exception):
    def __init__(self, cause: str, remedy: str, *, transient: bool = False) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy, self.transient = cause, remedy, transient


def timed_out(source: Source) -> SourceError:
    cause = f"did not finish within {source.timeout_seconds:g} s"
    return SourceError(cause, "Check the server, or raise timeout_seconds", transient=True)


def check_size(source: Source, size: int) -> None:
    if size > source.max_megabytes * 1e6:
        cause = f"is larger than the limit of {source.max_megabytes:g} MB"
        raise SourceError(cause, "Ask for less, or raise max_megabytes")


def paged(evidence: str) -> SourceError:
    cause = f"sent only one page of its records ({evidence})"
    return SourceError(cause, "Ask for all of them in one reply, by a page size or an export URL")

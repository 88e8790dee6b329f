"""The account of what was dropped, converted or mended on the way to a record."""

from tenaxlib.errors import DataWarning, MissingDataWarning, warn


class Notes:
    """Sentences for the reader of a report. Those that need attention are warnings too."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._prefix = ""

    def about(self, file: str) -> "Notes":
        """The same account, with each new sentence headed by a file's name."""
        view = Notes()
        view.lines, view._prefix = self.lines, f"{file}: "
        return view

    def add(self, message: str) -> None:
        """For what the file's layout prescribes, so that a clean file reads without warnings."""
        self.lines.append(self._prefix + message)

    def warn(self, message: str) -> None:
        self.add(message)
        warn(DataWarning, self._prefix + message)

    def missing(self, finding: str) -> None:
        """For values that were taken as missing. The commands print this as a note."""
        self.add(finding)
        warn(MissingDataWarning, self._prefix + finding)

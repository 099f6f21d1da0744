"""`make coverage`: Cython's coverage plugin, told about the files that the modules include."""

from pathlib import Path

from Cython.Coverage import Plugin


class IncludedFiles(Plugin):
    """A .pxi file has no C file of its own, so every module's C file is read first."""

    def file_reporter(self, filename):
        if not getattr(self, "has_read_all", False):
            for source in Path("cpga").resolve().rglob("*.pyx"):
                self._read_source_lines(str(source.with_suffix(".c")), str(source))
            self.has_read_all = True
        return super().file_reporter(filename)


def coverage_init(registry, options):
    plugin = IncludedFiles()
    registry.add_configurer(plugin)
    registry.add_file_tracer(plugin)

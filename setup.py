"""Compile the Cython modules.

Every module costs a second of boilerplate, so a folder's kernels are .pxi files that its one
compiled.pyx includes.

CPGA_CHECKED=1 builds with bounds checks on. The kernels index raw pointers, which Cython's own
checks do not cover, so that build also has AddressSanitizer and UndefinedBehaviorSanitizer.

CFLAGS=-DCPGA_PORTABLE builds the plain loops that a compiler without vector types would get.

CPGA_TRACED=1 builds for `make coverage`. GCC's gcov then counts the lines of Cython that run.
"""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("CPGA_CHECKED") == "1"
TRACED = os.environ.get("CPGA_TRACED") == "1"
CORES = os.cpu_count() or 1
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
if sys.platform == "win32":
    FLAGS = ["/O2"]
elif TRACED:
    FLAGS = ["-O1", "-g0", "--coverage", "-fprofile-update=single"]
elif CHECKED:
    FLAGS = ["-O1", "-g1", "-fno-wrapv", *SANITIZERS]
else:
    FLAGS = ["-O2", "-ftree-vectorize", "-g0", "-fno-math-errno", "-fno-wrapv"]


def weight(source: Path) -> int:
    """The largest modules go first, so that the cores finish together."""
    parts = source.parent.rglob("*.pxi") if source.stem == "compiled" else [source]
    return sum(part.stat().st_size for part in parts)


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["cpga"],
        depends=[header.as_posix() for header in Path("cpga").rglob("*.h")],
        extra_compile_args=FLAGS,
        extra_link_args=["--coverage"] if TRACED else SANITIZERS,
    )
    for source in sorted(Path("cpga").rglob("*.pyx"), key=weight, reverse=True)
]
setup(
    ext_modules=cythonize(
        extensions,
        compiler_directives=DIRECTIVES,
        emit_linenums=TRACED,
        build_dir="build/checked" if CHECKED else "build/cython",
        # A spawned worker would run this script again.
        nthreads=CORES if multiprocessing.get_start_method() == "fork" else 0,
    ),
    options={"build_ext": {"parallel": CORES}},
)

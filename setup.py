"""Compile the Cython modules.

CPGA_CHECKED=1 builds with bounds checks on. The kernels index raw pointers, which Cython's own
checks do not cover, so that build also has AddressSanitizer and UndefinedBehaviorSanitizer.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("CPGA_CHECKED") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
if sys.platform == "win32":
    FLAGS = ["/O2"]
elif CHECKED:
    FLAGS = ["-O1", "-g1", "-fno-wrapv", *SANITIZERS]
else:
    FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-wrapv"]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["cpga"],
        depends=["cpga/_vector.h", "cpga/_system.h"],
        extra_compile_args=FLAGS,
        extra_link_args=SANITIZERS,
    )
    for source in sorted(Path("cpga").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(
        extensions,
        compiler_directives=DIRECTIVES,
        build_dir="build/checked" if CHECKED else "build/cython",
    ),
    options={"build_ext": {"parallel": os.cpu_count() or 1}},
)

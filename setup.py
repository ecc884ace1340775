"""Builds the kernels. Without a C compiler the package installs all the same, and runs slower.

GRAPHSTORE_REQUIRE_KERNELS=1 makes a failed compilation fatal.
GRAPHSTORE_SANITIZE=1 compiles with bounds checks and AddressSanitizer.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

sanitize = os.environ.get("GRAPHSTORE_SANITIZE") == "1"
flags = ["-O1", "-g", "-fsanitize=address"] if sanitize else ["-O3", "-g0"]
if sys.platform == "win32":
    flags = []

extensions = cythonize(
    [
        Extension(
            f"graphstore.kernels.{source.stem}",
            [source.as_posix()],
            include_dirs=["graphstore/kernels"],
            depends=["graphstore/kernels/portable.h"],
            extra_compile_args=flags,
            extra_link_args=flags if sanitize else [],
        )
        for source in sorted(Path("graphstore/kernels").glob("*.pyx"))
    ],
    build_dir="build/sanitized" if sanitize else "build/cython",
    compiler_directives={
        "language_level": 3,
        "boundscheck": sanitize,
        "wraparound": False,
        "initializedcheck": False,
        "cdivision": True,
    },
)
for extension in extensions:
    extension.optional = os.environ.get("GRAPHSTORE_REQUIRE_KERNELS") != "1"

setup(ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})

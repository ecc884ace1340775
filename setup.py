"""Builds the kernels. Without a C compiler the package installs all the same, and runs slower.

GRAPHSTORE_REQUIRE_KERNELS=1 makes a failed compilation fatal.
GRAPHSTORE_SANITIZE=1 compiles with bounds checks and AddressSanitizer.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

sanitize = os.environ.get("GRAPHSTORE_SANITIZE") == "1"
flags = ["-O1", "-g", "-fsanitize=address"] if sanitize else ["-O3", "-g0"]
if sys.platform == "win32":
    flags = []


class BuildKernels(build_ext):
    """Runs Cython only for a build, and not for an sdist or for metadata."""

    def run(self):
        directives = {
            "language_level": 3,
            "boundscheck": sanitize,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        }
        folder = "build/sanitized" if sanitize else "build/cython"
        for extension in self.extensions:
            (made,) = cythonize([extension], build_dir=folder, compiler_directives=directives)
            extension.sources = made.sources
        super().run()


setup(
    packages=[
        *find_packages(include=["graphstore", "graphstore.*"]),
        "graphstore.migrations",
        "graphstore.migrations.versions",
    ],
    ext_modules=[
        Extension(
            f"graphstore._kernels.{source.stem}",
            [source.as_posix()],
            include_dirs=["graphstore/_kernels"],
            depends=[header.as_posix() for header in source.parent.glob("*.h")],
            extra_compile_args=flags,
            extra_link_args=flags if sanitize else [],
            optional=os.environ.get("GRAPHSTORE_REQUIRE_KERNELS") != "1",
        )
        for source in sorted(Path("graphstore/_kernels").glob("*.pyx"))
    ],
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": os.cpu_count()}},
)

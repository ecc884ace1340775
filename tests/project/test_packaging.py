"""From the sources to an sdist, a wheel and an installed copy, with no C compiler."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

from support import ROOT, write


def test_the_package_installs_and_runs_without_a_compiler():
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.egg-info", "*.db")
    source = shutil.copytree(ROOT, "source", ignore=unwanted)
    environment = os.environ | {"CC": "false", "GRAPHSTORE_REQUIRE_KERNELS": ""}
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source]
    subprocess.run(build, check=True, env=environment, capture_output=True)

    with tarfile.open(next(Path("dist").glob("*.tar.gz"))) as sdist:
        packed = {Path(name).name for name in sdist.getnames()}
    assert {path.name for path in ROOT.glob("graphstore/_kernels/*.[ph]*")} <= packed
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
    assert {path.name.partition("-")[0] for path in Path("site").iterdir()} == {
        "graphstore",
        "graphstore_sqlite",
    }
    modules = {path.relative_to(ROOT) for path in ROOT.glob("graphstore/**/*.py")}
    assert all(Path("site", path).exists() for path in [*modules, "graphstore/py.typed"])

    def installed(*arguments):
        """-S keeps the checkout's own editable install out of sight."""
        paths = os.pathsep.join(["site", sysconfig.get_path("purelib")])
        command = [sys.executable, "-S", "-m", "graphstore", *arguments]
        return subprocess.run(
            command, env={"PYTHONPATH": paths}, capture_output=True, text=True, check=True
        )

    assert "not compiled" in installed("--version").stdout
    installed("load", "s.db", "g", write("a,b,2\nb,c,3\n"), "--undirected")
    done = installed("run", "s.db", "g", "mst")
    assert ("(reference), 2 rows, weight 5" in done.stdout, done.stderr.count("C compiler")) == (
        True,
        1,
    )

"""Compile every module that has a `.pxd` file beside it. All other settings are in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations speak to mypy, the .pxd files to the compiler
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
}

# Without fused multiply-adds, actors on different machines round alike and so follow one path.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]


def extensions() -> list[Extension]:
    found = []
    for folder, _, names in os.walk("asynplex", followlinks=True):
        for name in sorted(names):
            source = Path(folder, name).with_suffix(".py")
            if name.endswith(".pxd") and source.exists():
                module = ".".join(source.with_suffix("").parts)
                found.append(Extension(module, [str(source)], extra_compile_args=FLAGS))
    return found


setup(
    ext_modules=cythonize(extensions(), build_dir="build/c", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": os.cpu_count()}},
)

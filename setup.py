"""Finds the packages, and compiles the kernels: the modules that have a `.pxd` file beside them.

The three layers are top-level folders of the repository, but they install inside the `asynplex` package. The
symbolic links in `asynplex/` give a checkout that same layout. Wheels and sdists do not use the links, since
a zip file or a clone may have lost them. All other settings are in pyproject.toml.
"""

import contextlib
import gc
import os
import re
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

LAYERS = ("actors", "solver_core", "transport")
SUPPORT = "asynplex._cython"  # one module for the code that Cython would otherwise repeat in every kernel

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy, and the C types come from the .pxd files
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,  # plain built-in functions are quicker to compile and to call
    "emit_code_comments": False,
}

# Without fused multiply-adds, actors on different machines round alike and so make the same pivots.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
FLAGS += ["-DCYTHON_COMPRESS_STRINGS=0", "-DCYTHON_VECTORCALL_TPNEW=0", "-Wno-unused-function"]

# Most of a generated file is glue code: argument parsing, tracebacks and imports. Compiling that at -O1
# halves the C compiler's time. Only GCC can set the level for each function. The patterns below match the
# output of one minor version of Cython, which is why pyproject.toml bounds that version.
GLUE_MACROS = """\
#if defined(__GNUC__) && !defined(__clang__)
#define GLUE __attribute__((optimize("O1")))
#define CYTHON_SMALL_CODE __attribute__((optimize("Og")))  /* Cython's mark for what runs once, on import */
#else
#define GLUE
#endif
"""
FUNCTION = re.compile(r"^static (?!CYTHON_SMALL_CODE)[^=(;\n]*?\b(__[pP]yx\w+)\(", re.MULTILINE)
DEF_BODY = re.compile(r"^static [^=(;\n]*?\b(__pyx_pf_\w+)\([^;\n]*\{\n(.*?)^\}", re.MULTILINE | re.DOTALL)
LOCAL_INCLUDE = re.compile(r'^\s*#\s*include "(.+)"', re.MULTILINE)


def mark_glue(source: Path) -> None:
    """Mark each generated function as glue, unless the `.pxd` declares it or it contains a loop."""
    banner, code = source.read_text(encoding="utf-8").split("\n", 1)  # Cython needs its banner first
    if code.startswith(GLUE_MACROS):
        return
    looping = {name for name, body in DEF_BODY.findall(code) if "for (" in body or "while (1)" in body}

    def marked(function: re.Match[str]) -> str:
        is_kernel = function[1].startswith(("__pyx_f_", "__pyx_fuse_")) or function[1] in looping
        return function[0] if is_kernel else f"GLUE {function[0]}"

    source.write_text(f"{banner}\n{GLUE_MACROS}{FUNCTION.sub(marked, code)}", encoding="utf-8")


def with_included(headers: list[str]) -> list[str]:
    """The headers and all that they include. Cython itself tracks only those that a `.pxd` file names."""
    found = list(headers)
    for header in found:
        for name in LOCAL_INCLUDE.findall(Path(header).read_text(encoding="utf-8")):
            included = os.path.normpath(Path(header).parent / name)
            if included not in found and os.path.exists(included):
                found.append(included)
    return found


def find_kernels() -> dict[str, str]:
    """The source file of each kernel, by the name under which it is imported."""
    kernels = {}
    for layer in LAYERS:
        sources = [path.with_suffix(".py") for path in sorted(Path(layer).rglob("*.pxd"))]
        sources = [source for source in sources if source.exists()]
        if not sources:
            raise SystemExit(f"error: found no kernel in {layer}/, so this copy of asynplex is incomplete")
        kernels |= {".".join(("asynplex", *path.with_suffix("").parts)): str(path) for path in sources}
    return kernels


def restore_links() -> None:
    """Recreate each link in `asynplex/` that is missing, or that has become a plain file."""
    for layer in LAYERS:
        link = Path("asynplex", layer)
        if not link.is_symlink():
            try:
                link.unlink(missing_ok=True)
                link.symlink_to(Path("..", layer))
            except OSError as error:
                raise SystemExit(
                    f"error: a build in place needs {link} to be a symbolic link to ../{layer}, and it could "
                    f"not be made ({error.strerror}). `pip install .` needs no links."
                ) from None


class BuildKernels(build_ext):
    """The command that translates the kernels to C and compiles them.

    Translating here, and not when this file is loaded, keeps generated files out of an sdist.
    """

    def run(self) -> None:
        # Cython resolves a `cimport` by its path, so it must read from a tree with the installed layout.
        if self.inplace:
            restore_links()
            tree = Path()
            # An editable install would build in a scratch folder, and `make` would then build it all again.
            self.build_lib = "build/kernels"
        else:
            self.run_command("build_py")
            tree = Path(self.build_lib)
        self.parallel = os.cpu_count()
        self.remove_stale_binaries(tree)
        self.translate(tree)
        super().run()

    def remove_stale_binaries(self, tree: Path) -> None:
        """Remove each binary whose module is no longer a kernel, since it would hide the source."""
        suffix = sysconfig.get_config_var("EXT_SUFFIX")
        wanted = {tree / (extension.name.replace(".", "/") + suffix) for extension in self.extensions}
        for folder, _, names in os.walk(tree / "asynplex", followlinks=True):
            for binary in {Path(folder, name) for name in names if name.endswith(suffix)} - wanted:
                binary.unlink()

    def translate(self, tree: Path) -> None:
        """Write the C file of each kernel that has changed, and make it the source of its extension."""
        generated = Path("build/c").resolve()
        for source in generated.rglob("*.c"):
            if source.stat().st_mtime < os.path.getmtime(__file__):  # Cython would miss a change of settings
                source.unlink()
        for extension in self.extensions:
            extension.sources = [f"asynplex/{source}" for source in extension.sources]
        gc.set_threshold(100_000)  # Cython would spend a tenth of its time collecting
        with contextlib.chdir(tree):  # so that tracebacks name `asynplex/...`, and not the build folder
            translated = cythonize(
                self.extensions,
                build_dir=str(generated),
                compiler_directives=DIRECTIVES,
                nthreads=self.parallel,
                shared_utility_qualified_name=SUPPORT,
            )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            found = by_name[extension.name]
            extension.sources = [os.path.relpath(source) for source in found.sources]
            extension.include_dirs = [str(tree / folder) for folder in found.include_dirs]
            extension.depends = with_included([str(tree / header) for header in found.depends])
            mark_glue(Path(extension.sources[0]))


if __name__ == "__main__":
    layer_patterns = [f"{layer}*" for layer in LAYERS]
    setup(
        packages=[
            *find_packages(include=["asynplex*"], exclude=[f"asynplex.{each}" for each in layer_patterns]),
            *(f"asynplex.{package}" for package in find_packages(include=layer_patterns)),
        ],
        package_dir={f"asynplex.{layer}": layer for layer in LAYERS},
        ext_modules=[
            Extension(SUPPORT, [], extra_compile_args=FLAGS),
            *(Extension(name, [source], extra_compile_args=FLAGS) for name, source in find_kernels().items()),
        ],
        cmdclass={"build_ext": BuildKernels},
    )

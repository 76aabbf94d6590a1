"""Compiles the kernels. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FLAGS = [] if os.name == "nt" else ["-O3", "-g0"]
KERNELS = [
    Extension(
        f"exactssg.kernels.{types.stem}", [types.with_suffix(".py").as_posix()], extra_compile_args=FLAGS
    )
    for types in sorted(Path("exactssg/kernels").glob("*.pxd"))
]
# Cython's own support code is most of each kernel, so it is compiled once.
SUPPORT = Extension("exactssg.kernels._support", ["exactssg/kernels/_support.c"], extra_compile_args=FLAGS)
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are mypy's; C types come from the .pxd files
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
}


class AllOrNone(build_ext):
    """Compiled kernels call each other directly, so if one cannot be built, all stay plain Python."""

    def build_extensions(self) -> None:
        try:
            super().build_extensions()
        except Exception as error:  # no compiler, or no Python headers
            self.warn(f"the kernels will run uncompiled: {error}")
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
                extension.optional = True


setup(
    ext_modules=cythonize(
        [SUPPORT, *KERNELS],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SUPPORT.name,
        quiet=True,
    ),
    cmdclass={"build_ext": AllOrNone},
    options={"build_ext": {"parallel": os.cpu_count()}},
)

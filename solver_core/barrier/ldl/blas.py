"""SciPy's matrix product for the kernels, and the means to keep it on the thread that calls it.

The address comes from SciPy at run time, so the build does not need SciPy, and a solve that has no large
dense block does not import it.

OpenBLAS has one thread count for the whole process. So the first factorisation to begin sets it to one, and
the last to end restores it. threadpoolctl cannot do this, since it lets only the thread that set a limit lift
it. Only the library that SciPy is linked to is touched, which in the usual wheels is not NumPy's.
"""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Callable

# The functions that read and set the thread count. Apple's Accelerate has none.
THREAD_CONTROLS = (
    ("scipy_openblas_get_num_threads", "scipy_openblas_set_num_threads"),
    ("openblas_get_num_threads", "openblas_set_num_threads"),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
    ("flexiblas_get_num_threads", "flexiblas_set_num_threads"),
)


class Blas:
    """The address of `dgemm`, and a context within which it uses one thread.

    `gemm` is 0 if SciPy was built with 64-bit integers in that function, since the kernels pass 32.
    """

    def __init__(self) -> None:
        from scipy.linalg import cython_blas

        capsule = cython_blas.__pyx_capi__["dgemm"]
        name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
            ("PyCapsule_GetName", ctypes.pythonapi)
        )
        pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )
        signature = name_of(capsule)
        self.gemm: int = pointer_of(capsule, signature) if b"char *, int *" in signature else 0
        self.get_threads: Callable[[], int] = lambda: 1
        self.set_threads: Callable[[int], object] = lambda _: None
        library = ctypes.CDLL(cython_blas.__file__)  # a search of it also covers what it is linked to
        for getter, setter in THREAD_CONTROLS:
            if hasattr(library, getter) and hasattr(library, setter):
                self.get_threads, self.set_threads = library[getter], library[setter]
                break
        self.lock, self.users, self.application_threads = threading.Lock(), 0, 1
        os.register_at_fork(after_in_child=self.forget_users)

    def __enter__(self) -> None:
        with self.lock:
            if (threads := self.get_threads()) != 1:
                self.application_threads = threads
                self.set_threads(1)
            self.users += 1

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.users -= 1
            if self.users == 0:
                self.restore()

    def restore(self) -> None:
        """Put back the application's count, unless it has set another in the meantime."""
        if self.application_threads != 1 and self.get_threads() == 1:
            self.set_threads(self.application_threads)
        self.application_threads = 1

    def forget_users(self) -> None:
        """A forked child has none of the threads that were factorising."""
        self.lock, self.users = threading.Lock(), 0
        self.restore()


LOADED: list[Blas] = []


def load_blas() -> Blas:
    """The process's one `Blas`. If two threads each make one, both get the first."""
    if not LOADED:
        LOADED.append(Blas())
    return LOADED[0]

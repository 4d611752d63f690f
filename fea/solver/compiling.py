"""The options with which every kernel is compiled. Compiled code is cached on disk."""

from numba import njit

# NaN and infinity keep their meaning, so that a solve that breaks down is seen to.
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
}
kernel = njit(**_OPTIONS)
threaded_kernel = njit(parallel=True, **_OPTIONS)
inlined = njit(forceinline=True, **_OPTIONS)

"""The library that scripts/train builds from the C++ in this folder, and from the product's own."""
import ctypes
import functools
import os


@functools.cache
def native() -> ctypes.CDLL:
    # The MKL in torch has functions with the names of FFTW's, which the product must not get.
    return ctypes.CDLL(os.environ["ECHOFORM_TRAINING_LIBRARY"], os.RTLD_DEEPBIND)

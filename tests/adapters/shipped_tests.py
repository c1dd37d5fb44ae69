"""Imports the tests that another package ships."""

import importlib
import warnings

import pytest


def import_tests(module):
    """The module, without pytest's warnings about the marks that only its own project registers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pytest.PytestUnknownMarkWarning)
        return importlib.import_module(module)

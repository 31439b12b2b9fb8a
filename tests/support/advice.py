"""Running the lines of code that a message advises."""

import ast
import re
import warnings

import numpy as np
import pandas as pd


def complaint(function, *arguments, **options):
    """Return the message of a call's error or first warning."""
    with warnings.catch_warnings(action="error", category=UserWarning):
        try:
            function(*arguments, **options)
        except (TypeError, ValueError, UserWarning) as error:
            return str(error)
    raise AssertionError("The call went through.")


def follow(message, start, **names):
    """Evaluate the longest expression in a message that begins with ``start``."""
    rest = message[re.search(rf"(?<![\w(\[]){re.escape(start)}", message).start() :]
    for end in range(len(rest), 0, -1):
        try:
            node = ast.parse(rest[:end], mode="eval").body
        except SyntaxError:
            continue
        if isinstance(node, ast.Call | ast.Subscript):
            return eval(rest[:end], {"np": np, "pd": pd, **names})
    raise AssertionError(f"No code in: {rest}")

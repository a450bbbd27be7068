"""Fractional differences as a scikit-learn transformer. It needs the ``sklearn`` extra."""

try:
    from sklearn.utils.validation import validate_data as _  # noqa: F401
except ImportError as error:
    raise ImportError(
        "lrdframe.sklearn needs scikit-learn 1.6 or later: install lrdframe with the "
        "'sklearn' extra."
    ) from error

from lrdframe.sklearn._differencer import FractionalDifferencer

__all__ = ["FractionalDifferencer"]

//! The recorded draws of Python, NumPy and R.

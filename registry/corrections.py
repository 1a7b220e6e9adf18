"""Tells the layers above of corrections that reach into the past."""

from django.dispatch import Signal

# With `before`, which is None for a new fitment, and `after`.
fitment_corrected = Signal()

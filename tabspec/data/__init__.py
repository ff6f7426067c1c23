"""Every source as a stream of typed column batches. Nothing here knows a view."""

"""Passes over batches whose partial results merge. Nothing here knows Altair or a colour."""

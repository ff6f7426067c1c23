"""From a result and its options to an Altair chart. Nothing here sees a source."""

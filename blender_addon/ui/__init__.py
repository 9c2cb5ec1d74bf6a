"""The sidebar tab and the viewport overlay."""

"""Plots, as SVG."""

from html import escape

import numpy as np

from ..arrays import Floats, Scalars
from ..results import Plot

# Okabe and Ito's, safe for the colour-blind
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_NARROWEST = 0.02  # of its values: on a shorter axis, the labels would be alike


def ticks(values: Floats) -> Scalars:
    """Round numbers that take in all the values."""
    low = float(values.min())
    high = float(values.max())
    size = max(abs(low), abs(high))
    least = _NARROWEST * size if high - low > 1e-9 * size else size or 1.0
    margin = max(least - (high - low), 0.0) / 2
    low -= margin
    high += margin
    steps = 10 ** np.floor(np.log10((high - low) / 5)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= (high - low) / 6)]
    return step * np.arange(np.floor(low / step + 1e-6), np.ceil(high / step - 1e-6) + 1) + 0.0


def plot(data: Plot) -> str:
    """Lines on axes with a grid and a key."""
    lines = {name: points[np.isfinite(points).all(axis=1)] for name, points in data.lines.items()}
    every = np.vstack([*lines.values(), np.zeros((0, 2))])
    xs, ys = (ticks(column if len(column) else np.zeros(1)) for column in every.T)

    def at(x: Floats, y: Floats) -> Floats:
        return np.stack(
            np.broadcast_arrays(80 + 540 * (x - xs[0]) / np.ptp(xs), 320 - 300 * (y - ys[0]) / np.ptp(ys)), axis=-1
        )

    parts = [
        f'<path d="M{x:.1f} 20V320" stroke="#e3e3e3"/><text x="{x:.1f}" y="338" text-anchor="middle">{tick:.6g}</text>'
        for tick, (x, _) in zip(xs, at(xs, ys[0]), strict=True)
    ]
    parts += [
        f'<path d="M80 {y:.1f}H620" stroke="#e3e3e3"/><text x="72" y="{y + 4:.1f}" text-anchor="end">{tick:.6g}</text>'
        for tick, (_, y) in zip(ys, at(xs[0], ys), strict=True)
    ]
    parts.append(f'<text x="350" y="362" text-anchor="middle">{escape(data.x_label)}</text>')
    parts.append(f'<text transform="translate(16 170) rotate(-90)" text-anchor="middle">{escape(data.y_label)}</text>')
    for number, (name, points) in enumerate(lines.items()):
        colour = _COLOURS[number % len(_COLOURS)]
        placed = at(*points.T)
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in placed)
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>' for x, y in placed if len(placed) < 15]
        parts.append(f'<text x="632" y="{32 + 18 * number}" fill="{colour}">{escape(name)}</text>')
    return _svg(820, 375, parts)


def _svg(width: int, height: int, parts: list[str]) -> str:
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
    head += 'font-family="sans-serif" font-size="13">'
    return "\n".join([head, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>"])

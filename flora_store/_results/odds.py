"""Odds as a person reads them."""


def times(odds: float) -> str:
    """Return `×40` for what makes a link forty times as likely, and `÷40` for the opposite."""
    factor = float(f"{max(odds, 1 / odds):.2g}")
    sign = "×" if odds >= 1 or factor == 1 else "÷"
    return sign + (f"{factor / 1e6:,g}M" if factor >= 1e6 else f"{factor:,g}")

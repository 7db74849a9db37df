"""Spreads products over periods by sliding a window along them."""

from fastplan._core.frozen import Floats

CRUMB = 1e-13


def spread(mass: Floats, density: Floats, period_mass: Floats, labour: Floats) -> tuple[list[float], ...]:
    whole, dense, left = mass.tolist(), density.tolist(), mass.tolist()
    row, hole, entries = list(range(len(whole))), 0, []
    for period, (size, lacking) in enumerate(zip(period_mass.tolist(), labour.tolist(), strict=True)):
        low, low_mass, high, high_mass, wanted = hole, 0.0, hole, 0.0, size
        while wanted > 0 and low > 0:
            low -= 1
            step = min(wanted, left[row[low]])
            low_mass, wanted, lacking = left[row[low]] - step, wanted - step, lacking - step * dense[row[low]]
        while wanted > 0 and high < len(row):
            step = min(wanted, left[row[high]])
            wanted, lacking = wanted - step, lacking - step * dense[row[high]]
            high, high_mass = (high, step) if wanted <= 0 else (high + 1, 0.0)
        while lacking > CRUMB * size and high < len(row):
            gain = dense[row[high]] - dense[row[low]]
            low_room, high_room = left[row[low]] - low_mass, left[row[high]] - high_mass
            step = min(low_room, high_room)
            if step * gain >= lacking:
                low_mass, high_mass = low_mass + lacking / gain, high_mass + lacking / gain
                break
            lacking -= step * gain
            low, low_mass = (low, low_mass + step) if step < low_room else (low + 1, 0.0)
            high, high_mass = (high, high_mass + step) if step < high_room else (high + 1, 0.0)
        if period == len(period_mass) - 1:
            low, low_mass, high = 0, 0.0, len(row)
        for at, product in enumerate(row[low : high + 1], low):
            part = (high_mass if at == high else left[product]) - (low_mass if at == low else 0)
            if left[product] - part <= CRUMB * min(whole[product], size):
                part = left[product]
            if part > CRUMB * min(left[product], size):
                entries.append((product, period, part))
                left[product] -= part
        hole = low + sum(left[product] > 0 for product in row[low:high])
        row[low : high + 1] = [product for product in row[low : high + 1] if left[product] > 0]
    return tuple(map(list, zip(*entries, strict=True)))

"""Draws how often the limit came before each stated time, as an SVG."""
from statistics import mean

STATED = (0.05, 0.5, 0.95)
SIDE, LEFT, TOP, GAP = 280, 64, 44, 76  # pixels
COLOURS = ("#1f6fb2", "#b4530a")
SPREAD = 16  # pixels over which the sets' dots are spread, so that they do not hide each other


def text(x, y, words, more=""):
    return f'<text x="{x:.1f}" y="{y:.1f}" {more}>{words}</text>'


def panel(title, sets, left, colour):
    """`sets` holds, for each data set, the observed share for each of the STATED chances."""
    def x(share):
        return left + SIDE * share

    def y(share):
        return TOP + SIDE * (1 - share)

    centred = 'text-anchor="middle"'
    yield text(x(0.5), TOP - 18, title, f'{centred} font-weight="bold"')
    yield text(x(0.5), y(0) + 40, "Stated chance", centred)
    for share in (0, 0.25, 0.5, 0.75, 1):
        yield f'<path d="M{x(0)} {y(share)}H{x(1)}" stroke="#ddd"/>'
        yield text(x(0) - 8, y(share) + 4, f"{share:.0%}", 'text-anchor="end"')
    yield f'<path d="M{x(0)} {y(0)}L{x(1)} {y(1)}" stroke="#777" stroke-dasharray="4 4"/>'
    for column, stated in enumerate(STATED):
        yield text(x(stated), y(0) + 20, f"{stated:.0%}", centred)
        for i, observed in enumerate(sets):
            across = x(stated) + SPREAD * ((i + 0.5) / len(sets) - 0.5)
            yield f'<circle cx="{across:.1f}" cy="{y(observed[column]):.1f}" r="2.5" fill="{colour}" opacity="0.4"/>'
        overall = mean(observed[column] for observed in sets)
        yield f'<circle cx="{x(stated):.1f}" cy="{y(overall):.1f}" r="6" fill="{colour}" stroke="#fff"/>'
        offset, anchor = (-14, "end") if stated > 0.5 else (14, "start")
        yield text(x(stated) + offset, y(overall) + 4, f"{overall:.0%}", f'text-anchor="{anchor}" font-weight="bold"')


def draw(panels):
    """`panels` maps a title to its sets."""
    width, height = LEFT + len(panels) * (SIDE + GAP) - GAP + 24, TOP + SIDE + 80
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'font-family="sans-serif" font-size="13" fill="#222">',
        "<title>Stated against observed chance that the limit comes before a forecast time</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        text(-TOP - SIDE / 2, 16, "The limit came before that time", 'text-anchor="middle" transform="rotate(-90)"'),
        text(width / 2, height - 12, "A small dot is one data set, and a large dot is their mean. The dashed line is exact.",
             'text-anchor="middle"'),
    ]
    for i, (title, sets) in enumerate(panels.items()):
        parts += panel(title, sets, LEFT + i * (SIDE + GAP), COLOURS[i])
    return "\n".join([*parts, "</svg>", ""])

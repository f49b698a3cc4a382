"""What a support is taken to hold by default, and may not."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from seepflow.analysis.examining.inquiry import Inquiry, with_support
from seepflow.notices import Notice


def heads_off_the_face(inquiry: Inquiry) -> Iterator[Notice]:
    """A head holds its plate's force only if it has a face to bear on."""
    case, section = inquiry.stage.state.case, inquiry.stage.section
    for name, support in case.supports.items() if inquiry.found.stability else ():
        heads = np.array(support.rows)[:, 0]
        gaps = shapely.distance(section.soil.boundary, shapely.points(heads))
        buried = section.contains(heads)
        off = gaps * (~buried | (support.plate is None))
        bonded = support.bond is not None or support.interface is not None
        if not bonded or support.plate == 0 or off.max() <= inquiry.slight:
            continue
        i = int(off.argmax())
        words = (
            f"its head lies {off[i]:.3g} {case.unit_names.length} "
            f"{'inside' if buried[i] else 'outside'} the soil, and is taken to hold "
            f"{'the whole of `tensile`' if support.plate is None else 'its `plate`'} there.",
            "With a free end",
            "Start it at the face, or give `plate`: 0 for a free end.",
        )
        other = inquiry.supposing(partial(with_support, name=name, plate=0.0))
        path, at = f"supports.{name}.along", (float(heads[i, 0]), float(heads[i, 1]))
        yield from inquiry.weigh("head-not-on-face", path, words, other, at, least=None)


def piles_without_limit(inquiry: Inquiry) -> Iterator[Notice]:
    """A pile with no `shear` carries whatever the soil can pass into it."""
    for name, pile in inquiry.stage.state.case.supports.items() if inquiry.found.stability else ():
        if pile.type == "pile" and pile.shear is None:
            words = (
                "it is not given, so the pile is taken to carry whatever the soil presses on it.",
                "If it broke",
                "Give the shear that one pile can carry, with its bending allowed for.",
            )
            without = inquiry.supposing(partial(with_support, name=name, shear=0.0))
            yield from inquiry.weigh("pile-unlimited", f"supports.{name}.shear", words, without)

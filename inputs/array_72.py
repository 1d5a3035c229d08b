"""Prints the transducers of a two-bowl levitator as CSV: python3 array_72.py > array_72.csv

With the argument "lower" or "upper", it prints that bowl alone, without phases.
"""

import math
import sys

SPHERE_RADIUS_MM = 60
RINGS = ((6, 10), (12, 20), (18, 30))  # transducers, and degrees from the vertical
# The side in z, and the phase in degrees: antiphase makes a node.
BOWLS = {"lower": (-1, 0), "upper": (1, 180)}


def main(chosen: list[str]) -> None:
    print("x (mm),y (mm),z (mm),nx,ny,nz" + ("" if chosen else ",phase (deg)"))
    for side, phase in (BOWLS[name] for name in chosen or BOWLS):
        for count, degrees in RINGS:
            tilt = math.radians(degrees)
            for index in range(count):
                bearing = 2 * math.pi * index / count
                outward = (math.sin(tilt) * math.cos(bearing), math.sin(tilt) * math.sin(bearing),
                           side * math.cos(tilt))
                cells = [SPHERE_RADIUS_MM * part for part in outward] + [-part for part in outward]
                print(*(f"{round(cell, 6) + 0:.6f}" for cell in cells),
                      *([] if chosen else [phase]), sep=",")


if __name__ == "__main__":
    main(sys.argv[1:])

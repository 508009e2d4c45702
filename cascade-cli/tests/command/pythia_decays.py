"""Has Pythia 8 decay a particle at rest, as a card says, and prints as JSON how often it took each channel.

Usage: pythia_decays.py CARD CODE EVENTS. The last line of the output is the result; Pythia prints above it.
"""

import json
import sys
from collections import Counter

import pythia8mc  # type: ignore[import-not-found, import-untyped, unused-ignore]

SETTINGS = ["ProcessLevel:all = off", "PartonLevel:FSR = off", "HadronLevel:Hadronize = off", "Print:quiet = on"]


def count_decays(card: str, code: int, events: int) -> Counter[str]:
    """Counts each sorted list of daughters."""
    pythia = pythia8mc.Pythia("", False)
    for setting in [*SETTINGS, "SLHA:readFrom = 2", f"SLHA:file = {card}"]:
        pythia.readString(setting)
    if not pythia.init():
        sys.exit("Pythia refuses the card")
    mass = pythia.particleData.m0(code)
    counts: Counter[str] = Counter()
    for _ in range(events):
        pythia.event.reset()
        pythia.event.append(code, 1, 0, 0, 0.0, 0.0, 0.0, mass, mass)
        if not pythia.next():
            sys.exit("Pythia cannot decay the particle")
        daughters = sorted(pythia.event[place].id() for place in pythia.event[1].daughterList())
        counts[" ".join(map(str, daughters))] += 1
    return counts


if __name__ == "__main__":
    print(json.dumps(count_decays(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))

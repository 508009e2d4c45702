"""Has pylhe read a Les Houches file, and Pythia 8 shower and hadronise it. Prints what they found, as JSON.

Usage: shower_events.py FILE. The last line of the output is the result; Pythia prints above it.
"""

import json
import sys

import pylhe  # type: ignore[import-not-found, import-untyped, unused-ignore]
import pythia8mc  # type: ignore[import-not-found, import-untyped, unused-ignore]

# The events have no beams, so there is no hard process to set up.
SETTINGS = ["ProcessLevel:all = off", "Beams:frameType = 4", "Print:quiet = on"]


def read(path: str) -> dict[str, float]:
    file = pylhe.LHEFile.fromfile(path)
    energies = [sum(own.e for own in event.particles if own.status == 1) for event in file.events]
    return {"read": len(energies), "energy": max(energies), "width": file.init.procInfo[0].xSection}


def shower(path: str, count: int) -> dict[str, float]:
    pythia = pythia8mc.Pythia("", False)
    for setting in [*SETTINGS, f"Beams:LHEF = {path}"]:
        pythia.readString(setting)
    if not pythia.init():
        sys.exit("Pythia refuses the file")
    showered = hadronised = 0
    for _ in range(count):
        if pythia.next():
            particles = [pythia.event[place] for place in range(pythia.event.size())]
            finals = [own for own in particles if own.isFinal()]
            showered += any(own.statusAbs() == 51 for own in particles)
            hadronised += any(own.isHadron() for own in finals) and not any(own.colType() for own in finals)
    return {"showered": showered, "hadronised": hadronised}


if __name__ == "__main__":
    found = read(sys.argv[1])
    print(json.dumps(found | shower(sys.argv[1], int(found["read"]))))

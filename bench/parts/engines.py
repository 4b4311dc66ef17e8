"""Each engine's runs a second, against programs that simulate the same process."""

from parts.speeds import installed, own_speeds, peer_speeds, print_ratios, require_same_means

SCRIPTS = {"SimInf": "siminf.R", "dust2": "dust2.R", "pomp": "pomp.R"}
STEPPERS = {"the plain loop": "plain", "dust2": "dust2", "pomp": "pomp"}

BINOMIAL = [(work, rival, f"{work}/isard", f"{work}/{name}")
            for work in ("herd", "sir", "chamois") for rival, name in STEPPERS.items()]
EXACT = [("herd", "SimInf", "herd/exact", "herd/SimInf"),
         ("chamois", "our binomial engine", "chamois/exact", "chamois/isard")]
OTHERS = [("An SIR outbreak on the ODE engine", "plain Odeint", "ode/isard", "ode/plain"),
          ("chamois, with hopeless runs stopped", "whole runs", "stopping/early", "stopping/never")]


def engines() -> None:
    speeds, notes = own_speeds("engine_speed")
    for peer in installed(*SCRIPTS):
        speeds |= peer_speeds(peer, SCRIPTS[peer])
    for title, rows in (("The binomial engine", BINOMIAL), ("The exact engine", EXACT), ("Other work", OTHERS)):
        print(f"{title}:\n")
        print_ratios(speeds, rows)
    print(f"The ODE's worst relative error is {float(notes['ode_error']) / 1e6:.1e}.\n")
    require_same_means(speeds, [(ours, theirs) for _, _, ours, theirs in BINOMIAL + EXACT + OTHERS])

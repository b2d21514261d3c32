"""What each method is called, under its standard."""

from calc.message import say

BY_STANDARD = (
    (
        say("ГОСТ Р 8.595"),
        {
            "static": say("Mass in a dipped tank"),
            "hydrostatic": say("Mass by hydrostatic pressure"),
            "road-tanker": say("Mass in a road tanker"),
            "weighing": say("Mass by weighing a vehicle"),
            "dynamic": say("Mass through a volume meter"),
            "mass-meter": say("Mass through a mass meter"),
        },
    ),
    (
        say("Fuel oil: ГОСТ Р 8.786 and 8.787"),
        {
            "fuel-oil-tank": say("Mass of fuel oil in a tank"),
            "rail-gauging": say("Mass of fuel oil in rail cars, by gauging"),
            "rail-weighing": say("Mass of fuel oil in rail cars, by weighing"),
            "rail-level-check": say("Check of a rail car's dip"),
        },
    ),
    (
        say("Р 50.2.076 and the SIMON-3M method"),
        {"density": say("Density at another temperature"), "simon": say("Mass from the gauge's readings")},
    ),
)
TITLES = {method: title for _, titles in BY_STANDARD for method, title in titles.items()}

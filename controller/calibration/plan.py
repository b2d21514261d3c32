"""The plan of a filling, as a sheet to take to the tank."""

from calc.calibration.plan import planned_doses, shell_dm3
from calc.message import say
from config.protocols.plan import FillingPlan
from controller.documents.model import Cell, Document, Fields, Notes, Number, Table, Text


def plan_form(plan: FillingPlan) -> Document:
    limit_mm = plan.diameter_mm - plan.neck_depth_mm
    full_dm3 = shell_dm3(plan.diameter_mm, plan.length_mm)
    doses = planned_doses(plan.diameter_mm, plan.length_mm, limit_mm, plan.step_mm)
    sizes = Fields(
        [
            (say("Inside diameter D, mm"), Number(plan.diameter_mm, 0)),
            (say("Length of the shell L, mm"), Number(plan.length_mm, 0)),
            (say("Capacity of the shell Vц, dm³ (7)"), Number(full_dm3, 0)),
            (say("Limit level Hпр, mm"), Number(limit_mm, 0)),
        ]
    )
    headings: list[Text] = [
        say("Dose"),
        say("Level, mm"),
        "Kц",
        say("Dose ΔV, dm³"),
        say("In all, dm³"),
        say("Most flow, dm³/min"),
        say("Way of filling"),
        say("Take a sample"),
    ]
    rows: list[list[Cell]] = [
        [
            number,
            Number(dose.level_mm, 0),
            Number(dose.coefficient, 5),
            Number(dose.volume_dm3, 1),
            Number(dose.coefficient * full_dm3, 0),
            Number(int(dose.most_flow_dm3_min), 0),
            say("either way") if dose.may_be_dynamic else say("dose by dose"),
            "+" if dose.sampled else None,
        ]
        for number, dose in enumerate(doses, 1)
    ]
    notes = [
        say("Formula (8) leaves out the heads and the tilt, so the real levels will differ a little."),
        say("The most flow raises the level by 0.3 mm/s (5.3.5.8). Take the tank's temperature at each “+”."),
        say("With a meter, “either way” may be filled without stopping, and read at every 10 mm (9.2.4.3)."),
    ]
    return Document(
        say("PLAN OF DOSES"), [sizes, Notes(notes), Table(headings, rows)], say("ГОСТ 8.346-2000, 9.2.3.1")
    )

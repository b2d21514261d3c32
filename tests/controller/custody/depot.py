"""Custody on a bench: each tank holds 10 litres a millimetre at 840 kg/m³, so 100 mm is 0.84 t."""

from uuid import uuid4

from config.site_loader import load_site
from controller.custody import Custody
from controller.custody.balance import draw_balance
from controller.custody.metering import Report
from controller.custody.operations import Waybill
from controller.custody.periods import period_of
from controller.custody.reminders import reminders_of
from controller.custody.verification import verify_archive
from controller.records.recorder import Recorder


class Depot:
    def __init__(self, bench):
        self.bench, self.clock = bench, bench.clock
        self._cut_off = []
        bench.site.data_dir.mkdir(exist_ok=True)
        self.start()

    def start(self):
        self.recorder = Recorder(self.bench.protection, self.bench.events, self.clock)
        self.custody = Custody(self.bench.protection, self.recorder, self.clock)
        self.wait(1)

    def restart(self, after_s=0):
        """As after a power cut: the recorder gets no chance to write what it holds."""
        self._cut_off.append(self.recorder)
        self.clock.advance(after_s)
        self.bench.restart()
        self.start()

    def stop(self):
        for recorder in (self.recorder, *self._cut_off):
            recorder.close()

    def wait(self, seconds):
        """In one step, with the sensors read at its end."""
        self.clock.advance(seconds)
        self.bench.scan()
        self.recorder.tick()
        self.custody.tick()

    def put(self, level_mm, tank="1", settle_s=601):
        self.bench.tanks[tank].level_mm = level_mm
        self.wait(61)
        self.wait(settle_s)

    def edit_site(self, old, new):
        path = self.bench.site.path
        path.write_text(path.read_text().replace(old, new, 1))
        self.bench.site = load_site(path)
        self.bench.protection.configure(self.bench.site)
        self.wait(1)

    def open(self, kind, tank="1", **waybill):
        return self.custody.operations.open(tank, kind, Waybill(**waybill), "Ivanov").id

    def close(self, number, **waybill):
        return self.custody.operations.close(number, Waybill(**waybill), "Petrov").closing.body

    def move(self, kind, start_mm, end_mm, tank="1", **waybill):
        self.put(start_mm, tank)
        number = self.open(kind, tank, **waybill)
        self.put(end_mm, tank)
        return self.close(number)

    def balance(self, start, end=None):
        snapshot = self.bench.protection.snapshot()
        return draw_balance(
            period_of(self.custody.ledger(), snapshot.site, snapshot.time, start, end), snapshot
        )

    def reminder(self, kind, tank="1"):
        reminders = reminders_of(self.custody.ledger(), self.bench.site, self.clock.now(), [tank])
        return next(reminder for reminder in reminders if reminder.kind == kind)

    def is_check_due(self, tank="1"):
        return "check_due" in self.bench.view(tank).state.flags

    def sample(self, count=4, tank="1", to_mm=None):
        """So many stored samples, in which the level moves evenly to `to_mm`."""
        truth = self.bench.tanks[tank]
        step_mm = 0 if to_mm is None else (to_mm - truth.level_mm) / count
        for _ in range(count):
            truth.level_mm += step_mm
            self.wait(10)
        return self.clock.now()

    def meter(self, volume_l, tank="1", time=None, reference=None):
        """An issue is negative."""
        report = Report(reference or uuid4().hex, time or self.clock.now(), volume_l)
        return self.custody.metering.book(tank, [report], "till")

    def operation(self, number):
        return self.custody.ledger().operation(number)

    def verify(self):
        result = verify_archive(self.recorder)
        assert (result.fault, result.drifted) == (None, [])

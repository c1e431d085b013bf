"""The order of work, on a clock that moves only when a task says that it has worked."""

import math
from types import SimpleNamespace

import pytest

from exprls.lsp import scheduler as module
from exprls.lsp.scheduler import Priority, Scheduler, Wait, retry_while_pending

INTERACTIVE, BACKGROUND, EVALUATION, IDLE = Priority
TICK = 0.002


class Simulation:
    def __init__(self, monkeypatch):
        self.now = 1.0
        self.finished = {}  # in ticks from the start, by name
        self._arrivals = []
        clocks = SimpleNamespace(monotonic=lambda: self.now, thread_time=lambda: self.now)
        monkeypatch.setattr(module, "time", clocks)
        self.scheduler = Scheduler(self._receive)

    def add(self, tick, name, priority, steps):
        def task():
            yield from steps
            self.finished[name] = round((self.now - 1) / TICK)

        self._arrivals.append((1 + tick * TICK, priority, task()))

    def work(self, ticks):
        for _ in range(ticks):
            self.now += TICK
            self.scheduler.poll()

    def steps(self, *lengths):
        for ticks in lengths:
            self.work(ticks)
            yield None

    def run(self):
        with pytest.raises(SystemExit):
            self.scheduler.run()
        return self.finished

    def _receive(self, seconds):
        if seconds == math.inf and not self._arrivals:
            raise SystemExit
        self.now = max(self.now, min([self.now + seconds, *(at for at, *_ in self._arrivals)]))
        while self._arrivals and self._arrivals[0][0] <= self.now:
            self.scheduler.spawn(*self._arrivals.pop(0)[1:])


@pytest.fixture
def simulation(monkeypatch):
    return Simulation(monkeypatch)


@pytest.mark.parametrize(
    ("long", "short", "earliest", "latest"),
    [
        (BACKGROUND, INTERACTIVE, 2, 4),
        (EVALUATION, INTERACTIVE, 2, 4),
        (INTERACTIVE, INTERACTIVE, 10, 13),
        (BACKGROUND, BACKGROUND, 10, 13),
        (EVALUATION, BACKGROUND, 10, 13),
        (EVALUATION, EVALUATION, 10, 13),
        (BACKGROUND, EVALUATION, 125, 130),
        (IDLE, INTERACTIVE, 2, 4),
        (IDLE, BACKGROUND, 10, 13),
        (IDLE, EVALUATION, 10, 13),
        (IDLE, IDLE, 500, 502),
        (BACKGROUND, IDLE, 500, 502),
        (INTERACTIVE, BACKGROUND, 500, 502),
        (INTERACTIVE, EVALUATION, 500, 502),
    ],
)
def test_when_a_short_task_gets_past_a_long_step(simulation, long, short, earliest, latest):
    simulation.add(0, "long", long, simulation.steps(500))
    simulation.add(2, "short", short, simulation.steps(1))
    assert earliest <= simulation.run()["short"] <= latest


def test_work_in_steps_shares_the_time_with_a_long_step(simulation):
    simulation.add(0, "evaluation", EVALUATION, simulation.steps(200))
    simulation.add(1, "run", BACKGROUND, simulation.steps(*[1] * 1_000))
    assert 350 < simulation.run()["evaluation"] < 450


def test_nesting_is_bounded_but_not_for_what_is_more_urgent(simulation):
    for number in range(20):
        simulation.add(0, number, EVALUATION, simulation.steps(100))
    simulation.add(80, "hover", INTERACTIVE, simulation.steps(1))
    assert list(simulation.run())[:2] == ["hover", 3]


def test_a_task_is_not_charged_for_those_that_interrupt_it(simulation):
    spent = []

    def measured():
        start = simulation.scheduler.clock()
        simulation.work(10)
        yield Wait(seconds=1)
        spent.append(simulation.scheduler.clock() - start)

    simulation.add(0, "measured", BACKGROUND, measured())
    simulation.add(2, "other", INTERACTIVE, simulation.steps(100))
    simulation.run()
    assert spent == [pytest.approx(10 * TICK)]


def test_a_caller_waits_for_work_only_as_far_as_it_needs(simulation):
    class Spinning:
        is_finished, is_far_enough = False, False

        def step(self):
            simulation.work(5)
            self.is_far_enough = True
            simulation.work(500)
            self.is_finished = True

    work, wait_until = Spinning(), simulation.scheduler.wait_until
    simulation.add(
        0,
        "hints",
        BACKGROUND,
        retry_while_pending(lambda: wait_until(lambda: work.is_finished, work)),
    )
    simulation.add(
        0,
        "hover",
        INTERACTIVE,
        retry_while_pending(lambda: wait_until(lambda: work.is_far_enough, work)),
    )
    assert simulation.run() == {"hover": 6, "hints": 505}


def test_a_task_that_fails_costs_no_other(simulation, caplog):
    simulation.add(0, "long", BACKGROUND, simulation.steps(10))
    simulation.add(2, "faulty", INTERACTIVE, (1 // 0 for _ in "."))
    assert simulation.run() == {"long": 10}
    assert "ZeroDivisionError" in caplog.text

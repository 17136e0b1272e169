"""How often each route proves a collapse load, and each way of setting out makes a step."""

import logging
from collections import Counter


class Tally(logging.Handler):
    def __init__(self):
        super().__init__()
        self.counts = Counter()

    def emit(self, record):
        if record.msg.startswith(("route %s, attempt", "step %s, attempt")):
            self.counts[f"{record.msg.split()[0]} {record.args[0]}, attempt {record.args[1]}"] += 1


def counted(function, *arguments):
    """What the function gives, and the counts while it ran."""
    logger, tally = logging.getLogger("limitlp"), Tally()
    logger.setLevel(logging.DEBUG)
    logger.handlers = [tally]
    return function(*arguments), tally.counts


def print_counts(every):
    for way, times in sorted(sum(every, Counter()).items()):
        print(f"{way:66} {times:5}")

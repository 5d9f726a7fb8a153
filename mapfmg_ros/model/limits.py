"""The largest inputs accepted. Past them a request is refused before any work is done."""

MAX_ROBOTS = 10_000
MAX_GOALS = 64  # a robot; the kernels hold the goals served in one 64-bit word
MAX_PICKS = 60  # an order
MAX_CAPACITY = 32  # orders in one tour
MAX_STAGE = 2**31 - 1
MAX_DWELL_STEPS = 10_000  # a robot, over all of its goals
MAX_TURN_STEPS = 100  # a quarter turn
MAX_DWELL = 3600.0  # seconds, at one place of an order
MAX_BLOCKED = 100_000  # points
MAX_FAILURES = 1000  # listed for one request
MAX_VERTICES = 2**22  # the kernels pack a vertex into 22 bits
MAX_PIXELS = 100_000_000
MAX_TIME_LIMIT = 86_400.0

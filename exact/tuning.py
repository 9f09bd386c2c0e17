"""The portfolio's tuned numbers: which methods run, and how their prospects are judged.

None of them can make an answer wrong. "Work left" is a multiple of the work that a method has done.
`benchmarks/ablation.py` measures what each brings. The numbers that shape a single method's own
steps stand beside its code.
"""

# Sharing the time among methods.
SLICE_SECONDS = 0.01  # what a slice counts as in a forecast, so that the clock decides nothing
FIRST_LOOK = 0.02  # seconds before a forecast is believed
UNKNOWN = 8.0  # the work left of a method that has no sign yet; untuned
TRUST = 0.3  # a factor on a measured forecast, which counts for more than a guess
LEAST_SHARE = 0.025  # of the time: a forecast can be wrong, and a better cover outdates it
FAR, FAR_SHARE = 200.0, 0.2  # beyond this work left, the least share falls to that part; untuned
LEADING_SHARE = 100  # so large that the best method of the main part is never set aside
REACH = 2.0  # time limits: forecasts are often this much too high
LEAST_FOR_PROOFS = 0.03  # against stalled searches for a cover, that is a fifth of the time

# Small graphs and parts.
BATCH_BELOW = 24  # vertices; tables can take any number of smaller components at once
MOST_SETTLED = 128  # vertices of a part that is searched at once; its rows are then two words
SPARSE_DEGREE = 8  # on random graphs of 30 to 128 vertices, the two searches tie at 6 to 10
# On 128 vertices either takes up to 5 ms, a quarter of what the portfolio needs for a search.
SMALL_SPARSE_NODES, SMALL_DENSE_NODES = 500, 3000
QUICK_NODES, QUICK_FORECAST = 20_000, 200_000  # a first search ends beyond both; untuned

# Which methods take part. These bound the memory and the processes that they need.
MOST_EDGES = 3_000_000
MOST_SEARCHED = 20_000  # vertices; the adjacency matrix then takes 50 MB
MOST_DENSE_WORK = 1 << 19  # vertices times spared ones; beyond it, one node outlasts a slice
MOST_THETA_VERTICES = 2100  # 500 MB, and a second a step
MOST_ILP_EDGES = 400_000
WORKER_PARTS = 3  # only the largest parts get processes of their own

# Branch and bound.
MOST_RISE = 3  # a forecast that has risen is expected to rise by the square of that, up to this
RESTART_BELOW = 0.03  # until this share of a tree is done, a better cover starts it anew
FIRST_SLICE_PAIRS = 2**23  # of vertices, in about 10 ms; one node of 6,000 vertices takes 50 ms
STOCK_SLICES = 2  # the work that waits for other threads, so that none has to ask

# Methods that are judged by how fast their bound closes the gap.
FARTHEST = 60.0  # work left for the best bound, which is of use even if it never meets the cover
BEHIND = 600.0  # work left for a bound that will not soon be the best; untuned
STALLED = 20  # doublings of its time that a stalled bound would need; untuned
JUMP = 0.5  # the vertices that a stalled bound may gain in a doubling of its time
LP_NEAREST = 2.0  # the work left of branch and cut at a gap of nothing
THETA_GUESS = 20.0  # the work left until its first bound

# The ILP gives no sign. Its cuts win where the others leave a gap of less than a vertex.
ILP_GUESS, ILP_PATIENCE = 3.0, 5.0  # the guess doubles in that many seconds; untuned
ILP_PER_GAP, ILP_WIDEST_GAP = 4.0, 5  # a factor for each vertex of the gap, up to that many

# Cliques of ten that share no edge have more edges for each member. Random graphs have about one.
COMPACT_EDGES_PER_ENTRY = 4

# Partitions into cliques, and SAT.
SAT_START = 0.03  # seconds, to start its process
# Rounds without a gain, and the edges read in them. One clique too many makes SAT much harder.
PARTITION_ROUNDS, PARTITION_EDGES = 8, 1_000_000
NEARLY_LEVEL = 4  # vertices; a partition that ends so close still makes a useful formula
SAT_STALLED = 2 * UNKNOWN  # one core more can end a long stall, and bring the cover with it
WIDE_GAP = 0.1  # of the spared weight; graphs that encode formulas stay below it
MOST_WIDE_GAPS = 8.0
# Work left on the graph as given, if its partition is ahead of the kernel's bound or behind it.
WHOLE_AHEAD, WHOLE_BEHIND = 0.1 * UNKNOWN, 2 * UNKNOWN

# Symmetry.
# The share of a search that meets an orbit. With less, many cases are each as hard as the whole.
LEAST_ROOT_SPLIT, LEAST_SPLIT = 0.25, 0.08
CASE_NODES, CASE_FORECAST = 500, 3000  # as for a first search; a split costs about as much
DEEPEST = 20  # spared vertices; a graph that needs more is not proved by branching
SYMMETRY_IMPATIENCE = 10.0  # work left for each second until a case is begun; codes take a tenth
TELLING_SHARE = 0.02  # of the search; cases that make up less say nothing about the rest

# Tables.
TABLE_BATCH = 200  # vertices; smaller components share one decomposition; untuned
DENSER = 1.05  # folds that raise the mean degree less have hardly widened the graph; untuned
PLANNING_SHARE = 0.1  # of the expected work; untuned
CLEARLY_CHEAPER = 0.9  # annealing saves about a quarter, which must be enough to start anew
LATER_PLANS = 20  # after n tries, later ones save about a factor of 1 + this / n
NARROW = 5e-4  # slices for each vertex; a search of its own costs a component as much
HOPELESS = 1e8  # slices, or ten days: no later plan makes up for that

# With a log, for a certificate.
LOGGED_PARTITION_ROUNDS = 300  # no SAT solver follows, to make up for one clique too many
LARGEST_FIRST = 5  # the search then begins with its largest subtrees, and forecasts this much more
# Easier searches only ever give a bound, so they get a small share, after two seconds. Untuned.
EASIER_START, EASIER_GUESS = 0.05, 4 * FARTHEST

# A cluster's tasks. Each takes Dask some 10 ms, and a better cover reaches a worker with its next.
LEAST_TASK_SECONDS, MOST_TASK_SECONDS = 0.1, 5.0
MOST_LP_TASK_SECONDS = 1.0  # longer tasks stray from the best-first order, and the bound lags
TASK_SHARE = 0.1  # of the time so far; untuned
WORTH_SPREADING = 0.5  # seconds that a search must still need

"""The names that a `Study` pickled by an earlier release holds."""

from mvc.old_names import keep_old_names
from mvc.report.statistics import Sample
from mvc.study.planning.plan import GraphFacts, Settings
from mvc.study.record import Record
from mvc.study.results.study import Study as Study
from mvc.study.results.truth import Truth
from mvc.study.results.view import Cell, View
from mvc.study.storage.store import Store

keep_old_names("mvc.study.plan", GraphFacts=GraphFacts, Settings=Settings)
keep_old_names("mvc.study.statistics", Sample=Sample)
keep_old_names("mvc.study.store", Record=Record, Store=Store)
keep_old_names("mvc.study.truth", Truth=Truth)
keep_old_names("mvc.study.view", Cell=Cell, View=View)

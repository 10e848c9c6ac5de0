"""Tables from the files that users have: finding the table, and telling what its cells are.

Nothing here knows of trials, so of the core it imports only `errors`, `limits` and `arrays`.
"""

from pwer_core.tables.columns import NO, fold
from pwer_core.tables.table import EXTENSIONS, Survey, survey

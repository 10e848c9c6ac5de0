"""Files that R writes, against what R itself says is in them."""

import gzip
import subprocess
from datetime import timedelta

import pandas as pd
import pyarrow as pa
import pytest

import pwer_core as pw
from pwer_core.tables.table import survey

pytestmark = [pytest.mark.usefixtures("in_process"), pytest.mark.slow]

SCRIPT = r"""
d <- data.frame(falling = 30:1, through_zero = 9:-20, huge = (2^31 + 29):2^31,
  sorted = sort(sin(1:30)), whole = as.character(c(NA, 99999:100027)),
  third = as.character(c(NA, 1e5, 1:28 / 3)), arm = factor(c("T", "C", NA)),
  words = c("why? \\? 'a' \"b\"", "a b", NA), flag = c(TRUE, FALSE, NA))
expected <- unserialize(serialize(d, NULL))
d$visits <- as.list(1:30); d$bytes <- as.raw(1:30); d$root <- 1i; d$pair <- cbind(1:30, 1)
attr(d, ".internal.selfref") <- new("externalptr")
class(d) <- c("data.table", "tbl_df", "data.frame")

fit <- glm(am ~ wt, binomial, mtcars); bytes <- as.raw(0:255); root <- 1i
compiled <- compiler::cmpfun(eval(parse(keep.source = TRUE,
  text = "function(x, ...) { g <- function(y = 2) { y + x }; switch(x, a = g(), g()) }")))
borrowed <- list(sd, lapply, sum, `if`, as.environment("package:stats"), baseenv(), emptyenv())
called <- (function(a, b, ...) environment())(1 + 2, , 3)
loop <- new.env(); loop$self <- loop; attr(loop, "name") <- "loop"
s4 <- setClass("Arm", representation(n = "numeric"))(n = 1)
long <- reformulate(paste0("x", 1:1500)); code <- expression(a + b, NULL)
billion <- 1:1e9; digits <- as.character(1:1e9)
for (i in 1:1100) assign(paste0("v", i), i)
all <- c(setdiff(ls(), c("d", "expected")), "d")
save(list = all, file = "gzip")
save(list = all, file = "ascii", ascii = TRUE)
save(list = setdiff(all, c("billion", "digits")), file = "version 2", version = 2)
save(fit, d, file = "xz", compress = "xz"); save(fit, d, file = "bzip2", compress = "bzip2")
saveRDS(d, "hexadecimal", ascii = NA)
writeBin(serialize(list(bytes, compiled, d), NULL, xdr = FALSE), "little-endian")
saveRDS(setClass("Trial", contains = "data.frame")(as.data.frame(d)), "S4")
x <- as.character(c(1e5, 123456, 1e-4, 0.1 + 0.2, -1 / 3, 1234567890123456, -Inf))
saveRDS(structure(list(x = x), class = "data.frame"), "spelt"); writeLines(x, "spelt.txt")
t <- data.frame(days = as.Date("2020-03-01") - as.Date("2020-02-01"),
  minutes = as.difftime(90, units = "mins"))
t$clock <- structure(91800, units = "secs", class = c("hms", "difftime"))
t$month <- structure(2020.25, class = "yearmon")
period <- setClass("Period", contains = "numeric", representation(year = "numeric",
  month = "numeric", day = "numeric", hour = "numeric", minute = "numeric"))
t$period <- period(5, year = 0, month = 0, day = 2, hour = 3, minute = 4)
t$vague <- period(0, year = 0, month = 1, day = 2, hour = 0, minute = 0)
saveRDS(t, "times")
write.csv(expected, "expected.csv", row.names = FALSE, fileEncoding = "UTF-8")
"""


@pytest.fixture(scope="module")
def written(rscript, tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    (folder / "write.R").write_text(SCRIPT)
    subprocess.run([rscript, "write.R"], cwd=folder, check=True)
    unpacked = gzip.decompress((folder / "gzip").read_bytes())
    (folder / "zstd").write_bytes(pa.compress(unpacked, "zstd", asbytes=True))
    (folder / "Windows").write_bytes((folder / "ascii").read_bytes().replace(b"\n", b"\r\n"))
    return folder


@pytest.mark.parametrize(
    "name",
    [
        *("gzip", "xz", "bzip2", "zstd", "version 2", "little-endian"),
        *("ascii", "Windows", "hexadecimal", "S4"),
    ],
)
def test_a_frame_is_found_whatever_lies_around_it(written, name):
    frame, expected = pw.read_table(written / name), pd.read_csv(written / "expected.csv")
    for column in ("whole", "third"):
        frame[column] = pd.to_numeric(frame[column])
    pd.testing.assert_frame_equal(frame, expected.convert_dtypes(), rtol=1e-14, atol=0)
    assert "“visits”, “bytes”, “root”, “pair”" in " ".join(frame.attrs["notes"])


def test_numbers_turned_into_text_are_spelt_as_r_spells_them(written):
    expected = (written / "spelt.txt").read_text().split()
    assert [row[0] for row in survey((written / "spelt").read_bytes()).head[1:]] == expected


def test_no_duration_loses_its_unit(written):
    frame = pw.read_table(written / "times")
    period = timedelta(days=2, hours=3, minutes=4, seconds=5)
    assert frame.iloc[0].tolist() == [29, 90, timedelta(hours=25.5), 2020.25, period]
    left_out, days, minutes, month = frame.attrs["notes"]
    assert "“vague”" in left_out
    assert days == "“days” is a duration, read as a number of days."
    assert minutes == "“minutes” is a duration, read as a number of minutes."
    assert "“month” has the type “yearmon”" in month

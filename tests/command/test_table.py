"""What --resume makes of an observables.csv that an editor or a spreadsheet has saved."""

import re
import shutil

import numpy as np

from program import TINY, ProgramTest


def with_numbers(style):
    return lambda text: re.sub(r"(?m)(?<![^,\n])-?\d[^,\n]*", lambda number: style % float(number[0]), text)


def with_line(number, line):
    return lambda text: "\n".join(text.split("\n")[:number] + [line] + text.split("\n")[number:])


def with_rows(change):
    return lambda text: "".join(text.splitlines(True)[:1] + change(text.splitlines(True)[1:]))


CONTINUED = {
    "title": with_line(0, "Run 7, with a small box"),
    "comment": with_line(3, "# theta = 1"),
    "blank line": with_line(2, ""),
    "units": with_line(1, "1/omega,1,hbar omega"),
    "empty cells": with_line(4, 13 * ","),
    "note at the end": lambda text: text + "# checked",
    "no last newline": str.rstrip,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "byte-order mark": lambda text: "\ufeff" + text,
    "spaces": lambda text: text.replace(",", ", "),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "15 digits": with_numbers("%.15g"),
    "3 decimals": with_numbers("%.3f"),
    "scientific": with_numbers("%.2E"),
}
KEPT_ASIDE = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "added column": lambda text: text.replace("\n", ",1\n"),
    "added cell": with_rows(lambda rows: rows[:1] + [rows[1].replace("\n", ",look\n")] + rows[2:]),
    "sorted": with_rows(lambda rows: rows[::-1]),
    "CR": lambda text: text.replace("\n", "\r"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "another mass": lambda text: re.sub(r"\n0,[^,]*", "\n0,2.5", text),
}


def times_in(text):
    return [float(time) for time in re.findall(r'(?m)^"?(\d[^,"/]*)"?,', text)]


class Table(ProgramTest):
    def setUp(self):
        super().setUp()
        self.simulate(TINY + f"--time {2 / 3} --steps 4 --csv-interval {1 / 6} --output start")
        self.text = (self.here / "start/observables.csv").read_text()
        self.path = self.here / "results/observables.csv"

    def resume(self, contents, flags="--time 1"):
        shutil.rmtree(self.here / "results", ignore_errors=True)
        shutil.copytree(self.here / "start", self.here / "results")
        self.path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return self.simulate("--resume --threads 1 " + flags)

    def test_an_edited_table_goes_on_with_all_its_lines(self):
        for name, edit in CONTINUED.items():
            with self.subTest(name):
                self.assertNotIn("observables.csv\"", self.resume(edit(self.text)))
                after = self.path.read_bytes().decode()
                self.assertTrue(after.startswith(edit(self.text)))
                np.testing.assert_allclose(times_in(after), np.arange(7) / 6, atol=1e-3)
                self.assertEqual(after.count("\r\n"), after.count("\n") if name == "CRLF" else 0)

    def test_a_table_that_cannot_go_on_is_kept_aside(self):
        for name, edit in KEPT_ASIDE.items():
            with self.subTest(name):
                edited = edit(self.text)
                self.assertIn("observables.1.csv", self.resume(edited))
                self.assertEqual(self.path.with_suffix(".1.csv").read_bytes(),
                                 edited.encode() if isinstance(edited, str) else edited)
                np.testing.assert_allclose(self.table()["time"], [5 / 6, 1])
        self.path.write_text("mine")
        self.assertIn("observables.2.csv", self.simulate("--resume"))
        self.assertIn("0,2.5", self.path.with_suffix(".1.csv").read_text())

    def test_rows_after_the_checkpoint_are_dropped_only_if_they_come_again(self):
        self.resume(self.text)
        longer = self.path.read_text() + "# the end\n"
        self.assertNotIn("observables.1.csv", self.resume(longer))
        self.assertEqual(sorted(self.path.read_text().splitlines()), sorted(longer.splitlines()))
        self.assertIn("observables.1.csv", self.resume(longer, flags=""))
        self.assertEqual(self.path.with_suffix(".1.csv").read_text(), longer)

    def test_missing_rows_and_a_missing_table_are_reported(self):
        self.assertIn("rows are missing between t = 0.5 and 0.666",
                      self.resume(with_rows(lambda rows: rows[:3])(self.text)))
        self.path.unlink()
        self.assertIn("restore the file", self.simulate("--resume --time 1.5"))
        np.testing.assert_allclose(self.table()["time"], [7 / 6, 8 / 6, 9 / 6])

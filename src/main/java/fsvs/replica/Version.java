package fsvs.replica;

import fsvs.disk.Found;
import fsvs.replica.text.Row;
import fsvs.tree.Md5;

/** An entry of one side's tree, with what a database would record of it. */
record Version(Row row, Md5 md5, Found found) {}

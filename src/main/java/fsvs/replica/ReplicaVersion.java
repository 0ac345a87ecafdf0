package fsvs.replica;

import fsvs.disk.Found;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Md5;

/** An entry of one side's tree, with what a database would record of it. */
record ReplicaVersion(ReplicaRow row, Md5 md5, Found found) {}

package fsvs.replica;

import fsvs.disk.Found;
import fsvs.tree.Md5;
import org.jspecify.annotations.Nullable;

/**
 * One side's version of an entry.
 *
 * @param found null where the version is known only from the database
 */
record Version(Row row, Md5 md5, @Nullable Found found) {}

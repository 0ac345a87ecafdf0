/** Proto files, which say what of a tree is replicated and under which names. */
@NullMarked
package fsvs.internal.sync.replica.proto;

import org.jspecify.annotations.NullMarked;

/**
 * Proto files, which say what of a tree is replicated and under which names. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.replica.proto;

import org.jspecify.annotations.NullMarked;

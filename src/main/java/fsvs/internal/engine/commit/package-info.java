/**
 * A commit in five steps: scan, choose, plan, send, settle. Committer has the order. It is internal: its public types
 * may change in any release.
 */
@NullMarked
package fsvs.internal.engine.commit;

import org.jspecify.annotations.NullMarked;

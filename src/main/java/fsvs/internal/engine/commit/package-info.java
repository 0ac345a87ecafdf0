/** A commit in five steps: scan, choose, plan, send, settle. Committer has the order. */
@NullMarked
package fsvs.internal.engine.commit;

import org.jspecify.annotations.NullMarked;

/** A commit in six steps: scan, ask, choose, plan, send, settle. Committer has the order. */
@NullMarked
package fsvs.internal.engine.commit;

import org.jspecify.annotations.NullMarked;

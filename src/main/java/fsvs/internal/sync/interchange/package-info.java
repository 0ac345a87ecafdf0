/**
 * What peers, replicas and manifests decide alike: which part of a tree counts, whom an entry belongs to, who wins a
 * conflict, and why a step was not carried out.
 */
@NullMarked
package fsvs.internal.sync.interchange;

import org.jspecify.annotations.NullMarked;

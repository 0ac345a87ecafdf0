/**
 * The use cases that ask the history what changed and when, name its revisions, and take one back. They return values
 * and print nothing.
 */
@NullMarked
package fsvs.internal.feature.history;

import org.jspecify.annotations.NullMarked;

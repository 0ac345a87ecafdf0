/** The use cases of a tree that is tied to a repository, one class each. They return values and print nothing. */
@NullMarked
package fsvs.workingcopy;

import org.jspecify.annotations.NullMarked;

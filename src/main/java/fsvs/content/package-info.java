/** What is done with the bytes of a file: hashing, cutting into blocks, keeping holes, piping, comparing and merging. Everything but the line tools streams. */
@NullMarked
package fsvs.content;

import org.jspecify.annotations.NullMarked;

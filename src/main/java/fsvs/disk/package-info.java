/** Reading a tree through directory descriptors, so that no symbolic link is followed and no path is too long. The scanner and the writer both see entries this way. */
@NullMarked
package fsvs.disk;

import org.jspecify.annotations.NullMarked;

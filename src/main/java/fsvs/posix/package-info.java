/** The Linux system calls that Java lacks, on byte names and directory descriptors. This is the only package that calls C. */
@NullMarked
package fsvs.posix;

import org.jspecify.annotations.NullMarked;

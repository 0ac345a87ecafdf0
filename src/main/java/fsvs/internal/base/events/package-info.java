/** The system calls of a process that waits: fanotify, inotify, a local socket, and what /proc knows of a writer. */
@NullMarked
package fsvs.internal.base.events;

import org.jspecify.annotations.NullMarked;

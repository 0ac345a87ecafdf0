/**
 * SVNKit's sessions: logging in, trusting a server, tunnels, limits on waiting, and the editors that take a server's
 * answers.
 */
@NullMarked
package fsvs.internal.svn.session;

import org.jspecify.annotations.NullMarked;

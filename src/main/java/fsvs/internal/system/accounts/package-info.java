/** Reads a system's account files, and translates owners and ACLs from one numbering of its accounts to another. */
@NullMarked
package fsvs.internal.system.accounts;

import org.jspecify.annotations.NullMarked;

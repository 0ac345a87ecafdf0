/** The only code that writes into a user's tree. A file is at all times wholly old or wholly new, and one that changed since the plan was made is left alone. */
@NullMarked
package fsvs.install;

import org.jspecify.annotations.NullMarked;

/** What the administrator sets: options, the URL list, patterns and groups, and where they are stored. It parses and validates, and knows nothing of entries on disk or in a repository. */
@NullMarked
package fsvs.config;

import org.jspecify.annotations.NullMarked;

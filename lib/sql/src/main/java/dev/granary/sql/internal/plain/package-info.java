/** Users' own SQL: scripts, and MyBatis set up for Granary's types. */
@NullMarked
package dev.granary.sql.internal.plain;

import org.jspecify.annotations.NullMarked;

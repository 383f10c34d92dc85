/**
 * Defaults, checks and partial indexes as SQL, and back. An engine's own text is their only record,
 * so they follow whatever SQL does to a table.
 */
@NullMarked
package dev.granary.sql.internal.rule;

import org.jspecify.annotations.NullMarked;

/**
 * Carries views, triggers, grants and the like across the dropping and remaking of their tables.
 */
@NullMarked
package dev.granary.sql.internal.postgres.dependents;

import org.jspecify.annotations.NullMarked;

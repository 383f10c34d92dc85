/** Runs statements: pooled connections, cached statements, streamed results and batches. */
@NullMarked
package dev.granary.sql.internal.jdbc;

import org.jspecify.annotations.NullMarked;

/** The API over ordinary PostgreSQL tables, which any other client may also change. */
@NullMarked
package dev.granary.sql.internal.postgres.table;

import org.jspecify.annotations.NullMarked;

/** Reaching a PostgreSQL server, embedded or not: addresses, pools and transactions. */
@NullMarked
package dev.granary.sql.internal.postgres.server;

import org.jspecify.annotations.NullMarked;

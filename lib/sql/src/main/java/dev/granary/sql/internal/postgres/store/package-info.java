/**
 * What every backend on PostgreSQL binds: replicas behind its router, and callers' transactions.
 */
@NullMarked
package dev.granary.sql.internal.postgres.store;

import org.jspecify.annotations.NullMarked;

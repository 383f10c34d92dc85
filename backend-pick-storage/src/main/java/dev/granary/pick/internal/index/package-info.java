/** Keeps the index equal to the database: the outbox, the indexer, rebuilds and verification. */
@NullMarked
package dev.granary.pick.internal.index;

import org.jspecify.annotations.NullMarked;

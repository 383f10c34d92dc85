/**
 * Connections on loan, and the transactions on them. Every transaction of a relational backend
 * begins and ends here.
 */
@NullMarked
package dev.granary.sql.internal.transaction;

import org.jspecify.annotations.NullMarked;

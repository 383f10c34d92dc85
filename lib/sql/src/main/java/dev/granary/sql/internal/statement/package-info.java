/**
 * Turns checked reads and writes into SQL with bound values. What engines do differently is behind
 * {@link dev.granary.sql.internal.statement.Dialect}.
 */
@NullMarked
package dev.granary.sql.internal.statement;

import org.jspecify.annotations.NullMarked;

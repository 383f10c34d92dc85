/**
 * The sessions of the API on the primary and history tables, and the work that needs a whole
 * transaction.
 */
@NullMarked
package dev.granary.temporal.internal.session;

import org.jspecify.annotations.NullMarked;

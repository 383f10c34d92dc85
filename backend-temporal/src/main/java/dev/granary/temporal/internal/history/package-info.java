/**
 * The history tables: recording into them, changing their past, and what a point in time sees of
 * them.
 */
@NullMarked
package dev.granary.temporal.internal.history;

import org.jspecify.annotations.NullMarked;

/**
 * The checked-out tables: their definitions as the catalogue has them, and the triggers that note
 * which rows change.
 */
@NullMarked
package dev.granary.versioned.internal.working;

import org.jspecify.annotations.NullMarked;

/** Converts between Java records and rows. */
@NullMarked
package dev.granary.internal.record;

import org.jspecify.annotations.NullMarked;

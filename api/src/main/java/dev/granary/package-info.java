/**
 * The API that applications use. Start at {@link dev.granary.Granary} or {@link
 * dev.granary.GranaryModule}.
 */
@NullMarked
package dev.granary;

import org.jspecify.annotations.NullMarked;
